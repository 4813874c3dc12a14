import { basename } from 'node:path';
import type { JestProcess } from '../../../client/jest-process';
import { readIfPresent } from '../../../common/folders';
import { lineMoves } from '../../../common/line-moves';
import { linesInWords, withoutBom } from '../../../common/text';
import { DEFAULT_LIVE_TIMEOUT } from '../../../project/settings/setup-settings';
import type { ChangedEvent, FileRef, Value } from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import { TetherError } from '../../../protocol/tether-error';
import type { Services } from '../../../workspace/services';
import type { Watchers } from '../../../workspace/watchers/watchers';
import type { UnsavedDocuments } from '../../unsaved/editor/unsaved-documents';
import type { ShownValue } from './value-text';

type Collaborators = Services<'client' | 'documents' | 'messages' | 'valueView'> & {
  watchers: Watchers;
  unsaved: UnsavedDocuments;
};

/** One Jest's run for values, and what has changed since that run. */
class ValueRun {
  /** The unsaved texts that the run used, by file. The run used every other file as it was on disk. */
  texts = new Map<string, string>();
  /** The documents that have been edited since the run. Their dependents are known, or Jest has been asked for them. */
  readonly edited = new Set<string>();
  /** The keys of the test files that may no longer give the same values. */
  outdated: Set<string> | 'all' = new Set();

  constructor(readonly jest: JestProcess) {}

  outdate(refs: FileRef[]): void {
    if (this.outdated !== 'all') for (const ref of refs) this.outdated.add(fileKey(ref));
  }

  isOutdated(ref: FileRef): boolean {
    return this.outdated === 'all' || this.outdated.has(fileKey(ref));
  }
}

interface Found {
  value: Value;
  run: ValueRun;
}

/**
 * Implements the command Show Values, which asks Jest for the values on some lines. A value moves with its line, and
 * disappears when that line is edited. It is outdated once anything else that its test depends on has changed, saved or
 * not.
 */
export class Values {
  /** The values on display, by file, with the text that their line numbers refer to. */
  readonly #shown = new Map<string, { text: string; found: Found[] }>();
  readonly #runsInProgress = new Set<ValueRun>();

  constructor(private readonly parts: Collaborators) {
    parts.client.on('event', (event, jest) => event.type === 'changed' && this.#didChangeOnDisk(event, jest));
    // This Jest will report no more changes, so its values can no longer be trusted.
    parts.client.on('disconnect', (jest) => {
      for (const run of this.#runs) if (run.jest === jest) run.outdated = 'all';
      this.#drawAll();
    });
  }

  /** Gets and shows the values on a range of lines. If there are no values, the promise rejects with the reason. */
  async show(file: string, [line, endLine]: [number, number]): Promise<void> {
    const { documents, watchers, unsaved, messages } = this.parts;
    const text = documents.open.get(file)?.getText() ?? '';
    const found: Found[] = [];
    const failures: string[] = [];
    const runs: ValueRun[] = [];
    const ask = async (jest: JestProcess, timeout = DEFAULT_LIVE_TIMEOUT) => {
      // A late report of an earlier change would otherwise outdate the new values.
      await jest.lookAtDisk();
      const run = new ValueRun(jest);
      run.texts = new Map(unsaved.changed.map((document) => [document.file, document.text]));
      runs.push(run);
      this.#runsInProgress.add(run);
      const runnable = await unsaved.runnableIn(jest);
      if (documents.open.get(file)?.getText() !== text)
        throw new TetherError('The text has changed meanwhile. Ask for its values again.');
      // The text may be half-typed and contain an endless loop, which only a timeout would end.
      const timeoutMs = Math.round(timeout * 1000);
      const command = {
        type: 'value',
        file,
        line,
        endLine,
        documents: runnable.documents,
        timeoutMs,
      } as const;
      const reply = await jest.ask(command);
      // These two refusals mean only that this Jest has no values for the lines. Another Jest may have some.
      if (reply.error && !['not-a-module', 'no-match'].includes(reply.error.code))
        throw new TetherError(reply.error.message, reply.error.code);
      found.push(...(reply.values ?? []).map((value) => ({ value, run })));
      failures.push(...[reply.error?.message ?? reply.failure ?? []].flat());
      const notes = [reply.omitted ?? [], reply.warnings ?? []].flat();
      if (notes.length > 0) messages.remark(notes.join(' '));
    };
    await watchers
      .forRelated(file, undefined, (jest, setup) => ask(jest, setup?.settings.liveTimeout))
      .finally(() => runs.forEach((run) => this.#runsInProgress.delete(run)));
    const others = this.#movedValues(file, text).filter(
      ({ value }) =>
        (value.line < line || value.line > endLine) && found.every((each) => each.value.line !== value.line),
    );
    this.#shown.set(file, { text, found: [...others, ...found] });
    this.#followText(file);
    this.#drawAll();
    if (found.length > 0) return;
    const place = `${linesInWords(line, endLine)} of ${basename(file)}`;
    throw new TetherError(
      failures[0] ?? `No test came to a value on ${place}. Choose a line that a test reaches.`,
    );
  }

  /** Call when any document is edited, saved or closed. */
  didEdit(file: string): void {
    const { documents, messages } = this.parts;
    this.#followText(file);
    for (const run of this.#runs) {
      if (run.edited.has(file) || (!run.texts.has(file) && !documents.isUnsaved(file))) continue;
      if (isSameText(documents.textOf(file), run.texts.get(file) ?? readIfPresent(file))) continue;
      run.edited.add(file);
      this.#outdateDependents(run, file).catch(messages.logError);
    }
    this.#drawAll();
  }

  clear(): void {
    for (const file of this.#shown.keys()) this.parts.valueView.show(file, []);
    this.#shown.clear();
  }

  get #runs(): Set<ValueRun> {
    const shown = [...this.#shown.values()].flatMap(({ found }) => found.map(({ run }) => run));
    return new Set([...this.#runsInProgress, ...shown]);
  }

  async #outdateDependents(run: ValueRun, file: string): Promise<void> {
    // The tests that gave the values in this file certainly depend on it, so they are outdated without asking Jest.
    run.outdate(this.#shown.get(file)?.found.flatMap((each) => (each.run === run ? each.value : [])) ?? []);
    const { files = [], error } = await run.jest.ask({ type: 'dependents', file });
    // The unsaved text of a file that is not a module never runs. Jest reports a change to that file once it is saved.
    if (error && error.code !== 'not-a-module') run.outdated = 'all';
    run.outdate(files);
    this.#drawAll();
  }

  #didChangeOnDisk({ changed, affected }: ChangedEvent, jest: JestProcess): void {
    for (const run of this.#runs) {
      const savesWhatRan = (file: string) => isSameText(run.texts.get(file), readIfPresent(file));
      if (run.jest === jest && !(changed.length > 0 && changed.every(savesWhatRan))) run.outdate(affected);
    }
    this.#drawAll();
  }

  #followText(file: string): void {
    if (!this.#shown.has(file)) return;
    const text = this.parts.documents.open.get(file)?.getText();
    const found = text === undefined ? [] : this.#movedValues(file, text);
    if (found.length > 0 && text !== undefined) return void this.#shown.set(file, { text, found });
    this.#shown.delete(file);
    this.parts.valueView.show(file, []);
  }

  #drawAll(): void {
    const shownValue = ({ value, run }: Found): ShownValue =>
      run.isOutdated(value) ? { ...value, outdated: true } : value;
    for (const [file, { found }] of this.#shown) this.parts.valueView.show(file, found.map(shownValue));
  }

  #movedValues(file: string, text: string): Found[] {
    const shown = this.#shown.get(file);
    if (!shown) return [];
    const moves = lineMoves(shown.text, text);
    return shown.found.flatMap(({ value, run }) => {
      const moved = moves.get(value.line);
      return moved && !moved.isEdited ? { value: { ...value, line: moved.line }, run } : [];
    });
  }
}

const isSameText = (a: string | undefined, b: string | undefined): boolean =>
  a !== undefined && b !== undefined && withoutBom(a) === withoutBom(b);
