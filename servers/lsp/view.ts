/**
 * Sends the editor what the protocol lets a server push for one folder: diagnostics, progress, and the run log of each
 * run, which goes to the editor's log.
 */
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
import { describeSurvivor } from '../../features/mutation/editor/mutant-text';
import type { FileRef, StackFrame } from '../../protocol/messages';
import type { Mutant } from '../../protocol/mutants';
import { fullName } from '../../protocol/selection';
import type { TestView } from '../../workspace/editor';
import { inEditor } from '../../workspace/runs/causes';
import type { Run } from '../../workspace/runs/run';
import type { Passage } from '../../workspace/runs/run-log-text';
import { headline, oneLine } from '../../workspace/text';
import type { Diagnostic } from '../../workspace/tree/diagnostics';
import type { Mark } from '../../workspace/tree/marks';
import type { BrokenByLine, BrokenTest } from './breaking-edits/breaking-edits';
import { brokenSummary, MOST_BROKEN_LISTED } from './breaking-edits/broken-text';
import type { Documents } from './documents';
import type { TextFiles } from './text-files';

export interface Client {
  connection: Connection;
  capabilities: ClientCapabilities;
  documents: Documents;
  files: TextFiles;
  /** The lines that the latest run has printed so far. */
  lastRunLog?: string[];
}

/**
 * Shows a message through a notification. The library's own functions send a request, which some editors turn into a
 * prompt.
 */
export const showMessage = (connection: Connection, type: MessageType, message: string): void =>
  void connection.sendNotification(ShowMessageNotification.type, { type, message });

interface OpenRun {
  progress: Promise<WorkDoneProgressServerReporter | undefined>;
  /** What the run has printed so far. */
  output: string[];
  onEnd: (() => void)[];
}

interface Problem {
  line: number;
  /** Without a column, the problem covers the line's text. */
  column?: number;
  message: string;
  source: string;
  outdated: boolean;
  related: { place: StackFrame; message: string }[];
}

export class View implements TestView {
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly #broken = new Map<string, BrokenByLine>();
  readonly #survivors = new Map<string, Mutant[]>();
  readonly #runs = new Map<Run, OpenRun>();

  constructor(
    private readonly client: Client,
    private readonly root: string,
  ) {}

  showDiagnostics(file: string, diagnostics: Diagnostic[]): void {
    if (diagnostics.length > 0) this.diagnostics.set(file, diagnostics);
    else this.diagnostics.delete(file);
    this.#publish(file);
  }

  showBroken(file: string, broken: BrokenByLine): void {
    if (broken.size > 0) this.#broken.set(file, broken);
    else this.#broken.delete(file);
    this.#publish(file);
  }

  showSurvivors(file: string, mutants: Mutant[]): void {
    if (mutants.length > 0) this.#survivors.set(file, mutants);
    else if (!this.#survivors.delete(file)) return;
    this.#publish(file);
  }

  /** Returns the tests in other files that have been failing since this line was edited. */
  brokenAt(file: string, line: number): BrokenTest[] {
    return this.#broken.get(file)?.get(line) ?? [];
  }

  #publish(file: string): void {
    const { connection, documents, capabilities } = this.client;
    const problems: Problem[] = [
      ...(this.diagnostics.get(file) ?? []).map(({ thrownAt, ...diagnostic }) => ({
        ...diagnostic,
        related: thrownAt ? [{ place: thrownAt, message: 'Thrown here' }] : [],
      })),
      ...[...(this.#broken.get(file) ?? [])].map(([line, tests]) => ({
        line,
        message: brokenSummary(this.root, tests),
        source: 'Jest',
        outdated: tests.every(({ outdated }) => outdated),
        related: tests.slice(0, MOST_BROKEN_LISTED).map(({ place, titles, failure }) => ({
          place,
          message: [oneLine(fullName(titles)), headline(failure)].filter(Boolean).join(': '),
        })),
      })),
    ];
    const lines = problems.length > 0 ? documents.linesOf(file) : [];
    const takesRelated = capabilities.textDocument?.publishDiagnostics?.relatedInformation;
    const translate = ({ line, column, message, source, outdated, related }: Problem): LspDiagnostic => {
      const lineIndex = Math.max(0, Math.min(line, lines.length) - 1);
      const text = lines[lineIndex] ?? '';
      const start = column === undefined ? text.search(/\S/) : column > text.length ? 0 : column - 1;
      return {
        range: Range.create(lineIndex, Math.max(0, start), lineIndex, text.length),
        severity: outdated ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error,
        message: outdated ? `${message} (outdated)` : message,
        source,
        relatedInformation:
          takesRelated && related.length > 0
            ? related.map(({ place, message }) => ({ location: documents.locationOf(place), message }))
            : undefined,
      };
    };
    const survivors = (this.#survivors.get(file) ?? []).map((mutant): LspDiagnostic => ({
      range: Range.create(mutant.line - 1, mutant.column - 1, mutant.endLine - 1, mutant.endColumn - 1),
      severity: DiagnosticSeverity.Warning,
      message: describeSurvivor(mutant, this.root),
      source: 'Jest: Mutate',
    }));
    void connection.sendDiagnostics({
      uri: documents.uriOf(file),
      diagnostics: [...problems.map(translate), ...survivors],
    });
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
    this.#runs.set(run, { progress, output: (this.client.lastRunLog = []), onEnd: [] });
  }

  showBusy(run: Run, { file }: FileRef): void {
    this.showProgress(run, basename(file));
  }

  showProgress(run: Run, text: string): void {
    void this.#runs.get(run)?.progress.then((progress) => progress?.report(text));
  }

  print(run: Run, passages: Passage[]): void {
    const text = stripVTControlCharacters(passages.map((passage) => passage.text).join('\n'));
    this.#runs.get(run)?.output.push(text);
    this.client.connection.console.log(text);
  }

  showRefusal(_run: Run, [mark]: Mark[]): void {
    for (const { message } of mark?.errors ?? [])
      showMessage(this.client.connection, MessageType.Error, message);
  }

  showRunFailure(run: Run, mark: Mark): void {
    this.showRefusal(run, [mark]);
  }

  /** Only a run that the user asked for ends in a message, so that runs on unsaved text do not interrupt typing. */
  endRun(run: Run): void {
    const open = this.#runs.get(run);
    this.#runs.delete(run);
    for (const listener of open?.onEnd ?? []) listener();
    void open?.progress.then((progress) => progress?.done());
    const lastLine = open?.output.at(-1)?.split('\n').at(-1);
    if (lastLine && run.request) showMessage(this.client.connection, MessageType.Info, `Jest: ${lastLine}`);
  }

  async whenRunsHaveEnded(): Promise<void> {
    await Promise.all(
      [...this.#runs.values()].map(({ onEnd }) => new Promise<void>((ended) => onEnd.push(ended))),
    );
  }

  clear(): void {
    for (const file of this.diagnostics.keys()) this.showDiagnostics(file, []);
    for (const file of this.#broken.keys()) this.showBroken(file, new Map());
  }

  // The methods below do nothing, because the protocol has no tree of tests and no coverage. The editor asks for code
  // lenses instead, which come from the workspace's tree.
  showFile(): void {}
  removeFile(): void {}
  showUnlistedFolders(): void {}
  showQueued(): void {}
  removeRunFailure(): void {}
  showCoverage(): void {}
}
