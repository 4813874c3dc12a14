/**
 * Finds the edited line of an open document that has made tests in other files fail. An editor without a tree of tests
 * would otherwise show nothing where the user is typing.
 *
 * A failure counts if its test file depends on the document, and the document has changed between the test's last pass
 * and its first failure. The failure is shown on the first edited line that the test is known to reach, or else on the
 * first edited line.
 */
import type { JestProcess } from '../../../client/jest-process';
import { textOf } from '../../../common/folders';
import { lineMoves } from '../../../common/line-moves';
import { appendTo, getOrCreate } from '../../../common/maps';
import { splitLines } from '../../../common/text';
import type { Failure, JestEvent, StackFrame } from '../../../protocol/messages';
import { fileAndTestKey, fileKey, hasFailure } from '../../../protocol/results';
import type { Folder } from '../../../workspace/folder';
import { type Mark, placeOfFailure } from '../../../workspace/tree/marks';
import { comparable, type Documents } from '../documents';
import { emptyOnTetherError } from '../refusals';
import { type Suspect, type Texts, VerdictHistory } from './verdict-history';

/** Jest is asked about this many edited lines at most, to learn which of them a failing test has run. */
const MOST_LINES_ASKED = 10;
const TYPING_PAUSE_MS = 100;

export interface BrokenTest {
  /** The test's titles. The list is empty if the whole test file fails. */
  titles: string[];
  failure: Failure;
  place: StackFrame;
  outdated: boolean;
  /** Whether the test is known to have passed before the edit. */
  hasPassed: boolean;
}

/** The tests that each line has broken. */
export type BrokenByLine = Map<number, BrokenTest[]>;

interface Collaborators {
  folder: Folder;
  documents: Documents;
  show: (path: string, broken: BrokenByLine) => void;
  logError: (error: unknown) => void;
}

export class BreakingEdits {
  readonly #history: VerdictHistory;
  /** The texts on disk when each Jest began its latest run. */
  readonly #textsOfRun = new WeakMap<JestProcess, Texts>();
  readonly #dependents = new Map<string, Promise<Set<string>>>();
  /** The test files that a save of each file has outdated. Jest reports these even if it cannot list dependents. */
  readonly #outdatedBy = new Map<string, Set<string>>();
  readonly #pathsWithBrokenTests = new Set<string>();
  #latestRefresh = 0;
  #typingPause?: NodeJS.Timeout;

  constructor(private readonly parts: Collaborators) {
    this.#history = new VerdictHistory((path) => parts.documents.textWhenOpened(path));
    parts.folder.client.on('event', (event, jest) => this.#onEvent(event, jest));
  }

  /** Call when results have changed. */
  refresh(): void {
    this.#refresh(++this.#latestRefresh).catch(this.parts.logError);
  }

  /** Call when a document is edited or closed. */
  didEdit(): void {
    this.dispose();
    this.#typingPause = setTimeout(() => this.refresh(), TYPING_PAUSE_MS).unref();
  }

  dispose(): void {
    this.#latestRefresh++;
    clearTimeout(this.#typingPause);
  }

  #onEvent(event: JestEvent, jest: JestProcess): void {
    const { documents } = this.parts;
    const readTexts = (read: (path: string) => string): Texts =>
      new Map(documents.paths.map((path) => [path, comparable(read(path))]));
    const textsOfRun = () => this.#textsOfRun.get(jest) ?? readTexts(textOf);
    if (['synced', 'files', 'changed'].includes(event.type)) this.#dependents.clear();
    if (event.type === 'changed' && event.changed.length === 1) {
      const outdated = getOrCreate(this.#outdatedBy, event.changed[0] ?? '', () => new Set());
      for (const ref of event.affected) outdated.add(fileKey(ref));
    }
    if (event.type === 'hello' || event.type === 'run-start') this.#textsOfRun.set(jest, readTexts(textOf));
    if (event.type === 'file-result') this.#history.add(event, textsOfRun());
    if (event.type === 'run-end') {
      // A failure that is current after the run holds for the run's texts, even if its test did not have to run again.
      const { model } = this.parts.folder.client;
      const failing = model
        .files()
        .flatMap((ref) => model.get(ref) ?? [])
        .filter(hasFailure);
      for (const result of failing) this.#history.add(result, textsOfRun());
    }
    if (event.type !== 'unsaved' || event.event.type !== 'file-result') return;
    if (event.documents.some(({ file, version }) => documents.at(file)?.version !== version)) return;
    this.#history.add(
      event.event,
      readTexts((path) => documents.at(path)?.getText() ?? ''),
    );
  }

  async #refresh(thisRefresh: number): Promise<void> {
    const { folder, documents, show } = this.parts;
    const failed = folder.tree.files
      .flatMap(({ mark, testMarks }) => [mark, ...testMarks])
      .filter(({ errors }) => errors.length > 0);
    for (const path of new Set([...documents.paths, ...this.#pathsWithBrokenTests])) {
      const broken: BrokenByLine = folder.scope.owns(path)
        ? await this.#brokenBy(path, failed)
        : new Map<never, never>();
      if (thisRefresh !== this.#latestRefresh) return;
      if (broken.size > 0 || this.#pathsWithBrokenTests.delete(path)) show(path, broken);
      if (broken.size > 0) this.#pathsWithBrokenTests.add(path);
    }
  }

  async #brokenBy(path: string, failed: Mark[]): Promise<BrokenByLine> {
    const broken: BrokenByLine = new Map();
    const current = this.parts.documents.at(path)?.getText();
    if (current === undefined) return broken;
    const linesOf = suspectLinesIn(comparable(current));
    const reaching = new Map<number, Promise<Set<string>>>();

    for (const mark of failed) {
      const ref = { file: mark.target.path, project: mark.target.project };
      const [failure] = mark.errors;
      const test = mark.node?.test;
      const suspect = ref.file === path ? undefined : this.#history.suspect(path, ref, test);
      const place = failure && placeOfFailure(failure, mark);
      if (!suspect || !failure || !place) continue;
      const lines = linesOf(suspect);
      if (lines.length === 0 || !(await this.#dependentsOf(path)).has(fileKey(ref))) continue;

      let line = lines[0] ?? 1;
      for (const candidate of test && lines.length > 1 ? lines.slice(0, MOST_LINES_ASKED) : []) {
        const tests = await getOrCreate(reaching, candidate, () => this.#testsReaching(path, candidate));
        if (!test || !tests.has(fileAndTestKey({ ...test, ...ref }))) continue;
        line = candidate;
        break;
      }
      const { outdated } = mark;
      appendTo(broken, line, {
        titles: test?.titles ?? [],
        failure,
        place,
        outdated,
        hasPassed: suspect.hasPassed,
      });
    }
    return broken;
  }

  /** The keys of the test files that use the file. */
  #dependentsOf(file: string): Promise<Set<string>> {
    const ask = async (jest: JestProcess) => (await jest.ask({ type: 'dependents', file })).files ?? [];
    return getOrCreate(this.#dependents, file, async () => {
      const answers = await Promise.all(
        this.parts.folder.client.watchers.map((jest) => ask(jest).catch(emptyOnTetherError)),
      );
      return new Set([...answers.flat().map(fileKey), ...(this.#outdatedBy.get(file) ?? [])]);
    });
  }

  /** Returns the keys of the tests that reach the line. The set is empty while reach is off. */
  async #testsReaching(path: string, line: number): Promise<Set<string>> {
    const { lineStates } = this.parts.folder;
    const tests = lineStates.canAnswerFor(path)
      ? await lineStates.testsAt(path, line).catch(emptyOnTetherError)
      : [];
    return new Set(tests.map(fileAndTestKey));
  }
}

/**
 * Returns a function that finds a suspect's edited lines in the `current` text. Many tests share one history, so each
 * pair of texts is compared only once.
 */
function suspectLinesIn(current: string): (suspect: Suspect) => number[] {
  const known = new Map<string, Map<string, number[]>>();
  const linesOf = (before: string, failedOn: string) =>
    getOrCreate(
      getOrCreate(known, before, () => new Map<string, number[]>()),
      failedOn,
      () => editedLines(before, failedOn, current),
    );
  // The edit on which a test first failed is the likeliest cause, for as long as it has not been taken back.
  return ({ before, firstFailedOn, lastFailedOn }) => {
    const first = linesOf(before, firstFailedOn);
    return first.length > 0 ? first : linesOf(before, lastFailedOn);
  };
}

/**
 * Returns the lines of `after` that are new or changed, counted from 1. Where lines were removed, the line that follows
 * them counts as changed.
 */
function changedLines(before: string, after: string): number[] {
  const origins = lineMoves(after, before);
  const origin = (line: number) => (line === 0 ? { line: 0, isEdited: false } : origins.get(line));
  return splitLines(after).flatMap((_text, index) => {
    const [previous, thisLine] = [origin(index), origin(index + 1)];
    const followsRemoval = thisLine && previous?.isEdited === false && thisLine.line > previous.line + 1;
    return !thisLine || thisLine.isEdited || followsRemoval ? index + 1 : [];
  });
}

/**
 * Returns the lines of `current` that hold the edit from `before` to `failedOn`, except those that have been changed
 * back. Blank lines and comments come last, since they are the least likely to break a test.
 */
export function editedLines(before: string, failedOn: string, current: string): number[] {
  const moves = lineMoves(failedOn, current);
  const stillChanged = new Set(changedLines(before, current));
  const lines = changedLines(before, failedOn)
    .flatMap((line) => moves.get(line)?.line ?? [])
    .filter((line) => stillChanged.has(line));
  const texts = splitLines(current);
  const isCode = (line: number) => !/^\s*($|\/[/*]|\*)/.test(texts[line - 1] ?? '');
  return [...lines.filter(isCode), ...lines.filter((line) => !isCode(line))];
}
