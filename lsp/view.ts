/** Sends the editor what the protocol lets a server push for one folder: diagnostics, progress, and each run's account in the log. */
import { basename } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import {
  type ClientCapabilities,
  type Connection,
  type Diagnostic as LspDiagnostic,
  DiagnosticSeverity,
  MessageType,
  Range,
  ShowMessageNotification,
  type WorkDoneProgressServerReporter,
} from 'vscode-languageserver/node';
import type { FileRef } from '../protocol/messages';
import type { TestView } from '../workspace/editor';
import type { Passage } from '../workspace/runs/account-text';
import type { Run } from '../workspace/runs/run';
import type { Diagnostic } from '../workspace/tree/diagnostics';
import type { Mark } from '../workspace/tree/marks';
import type { Documents } from './documents';
import { inEditor } from '../workspace/runs/causes';

export interface Client {
  connection: Connection;
  capabilities: ClientCapabilities;
  documents: Documents;
}

/** The library's own functions send a request, which some editors turn into a prompt. */
export const showMessage = (connection: Connection, type: MessageType, message: string): void =>
  void connection.sendNotification(ShowMessageNotification.type, { type, message });

interface OpenRun {
  progress: Promise<WorkDoneProgressServerReporter | undefined>;
  lastLine: string;
}

export class View implements TestView {
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly #runs = new Map<Run, OpenRun>();

  constructor(private readonly client: Client) {}

  showDiagnostics(file: string, diagnostics: Diagnostic[]): void {
    const { connection, documents, capabilities } = this.client;
    if (diagnostics.length > 0) this.diagnostics.set(file, diagnostics);
    else this.diagnostics.delete(file);
    const lengths = diagnostics.length > 0 ? documents.lineLengthsOf(file) : [];
    const takesRelated = capabilities.textDocument?.publishDiagnostics?.relatedInformation;
    const translate = ({ line, column, message, source, outdated, thrownAt }: Diagnostic): LspDiagnostic => {
      const at = Math.max(0, Math.min(line, lengths.length) - 1);
      const end = lengths[at] ?? 0;
      const thrown = thrownAt && {
        line: Math.max(0, thrownAt.line - 1),
        character: Math.max(0, thrownAt.column - 1),
      };
      const location = thrown && {
        uri: documents.uriOf(thrownAt.file),
        range: { start: thrown, end: thrown },
      };
      return {
        range: Range.create(at, column > end ? 0 : Math.max(0, column - 1), at, end),
        severity: outdated ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error,
        message: outdated ? `${message} (outdated)` : message,
        source,
        relatedInformation: takesRelated && location ? [{ location, message: 'Thrown here' }] : undefined,
      };
    };
    void connection.sendDiagnostics({ uri: documents.uriOf(file), diagnostics: diagnostics.map(translate) });
  }

  startRun(run: Run): void {
    const { connection, capabilities } = this.client;
    const begin = async () => {
      const progress = await connection.window.createWorkDoneProgress();
      progress.begin('Jest', undefined, run.cause.replace(inEditor(''), ''), true);
      progress.token.onCancellationRequested(() => run.stop());
      return progress;
    };
    const progress = capabilities.window?.workDoneProgress
      ? begin().catch(() => undefined)
      : Promise.resolve(undefined);
    this.#runs.set(run, { progress, lastLine: '' });
  }

  showBusy(run: Run, { file }: FileRef): void {
    void this.#runs.get(run)?.progress.then((progress) => progress?.report(basename(file)));
  }

  print(run: Run, passages: Passage[]): void {
    const text = stripVTControlCharacters(passages.map((passage) => passage.text).join('\n'));
    const open = this.#runs.get(run);
    if (open) open.lastLine = text.slice(text.lastIndexOf('\n') + 1);
    this.client.connection.console.log(text);
  }

  showRefusal(_run: Run, [mark]: Mark[]): void {
    for (const { message } of mark?.errors ?? [])
      showMessage(this.client.connection, MessageType.Error, message);
  }

  showRunFailure(run: Run, mark: Mark): void {
    this.showRefusal(run, [mark]);
  }

  /** Only a run that the user asked for ends in a message, so that typing stays calm. */
  endRun(run: Run): void {
    const open = this.#runs.get(run);
    this.#runs.delete(run);
    void open?.progress.then((progress) => progress?.done());
    if (open && run.request) showMessage(this.client.connection, MessageType.Info, `Jest: ${open.lastLine}`);
  }

  clear(): void {
    for (const file of this.diagnostics.keys()) this.showDiagnostics(file, []);
  }

  // The protocol has no tree of tests and no coverage. An editor asks for the lenses, which come from the workspace's tree.
  showFile(): void {}
  removeFile(): void {}
  showUnlistedFolders(): void {}
  showQueued(): void {}
  removeRunFailure(): void {}
  showCoverage(): void {}
}
