import { getOrCreate } from '../../common/maps';
import { counted } from '../../common/text';
import type { FileResult, JestEvent } from '../../protocol/messages';
import { fileKey, testKey } from '../../protocol/results';
import type { Services } from '../services';
import type { TestTree } from '../tree/test-tree';
import type { Run } from './run';
import {
  runLogOfFile,
  addTo,
  dim,
  durationText,
  emptyTally,
  joinedTitles,
  printable,
  problemText,
  red,
  shortPath,
  tallyText,
  yellow,
  type Passage,
} from './run-log-text';

/** In a run of more files than this, the failures have scrolled out of view, so the end of the log lists them again. */
const MOST_FILES_IN_VIEW = 10;
const MOST_FAILURES_NAMED = 20;

type Collaborators = Services<'scope' | 'view'> & { tree: TestTree };

/**
 * Prints the log of one run, as a terminal would show it: what started the run, each file's results, and how it ended.
 */
export class RunLog {
  readonly #tally = emptyTally();
  readonly #failures: string[] = [];
  /** The test results that have arrived so far for the files that have not finished. */
  readonly #unfinished = new Map<string, FileResult>();
  readonly #problems: string[] = [];
  #fileCount = 0;
  #hasJestRun = false;
  #wasStopped = false;
  #endsInBlankLine = false;

  constructor(
    private readonly run: Run,
    private readonly parts: Collaborators,
    private readonly startedAt = performance.now(),
  ) {
    this.#print([{ text: dim(printable(run.cause)) }, { text: '' }]);
  }

  onEvent(event: JestEvent): void {
    if (event.type === 'file-start' || event.type === 'test-result') {
      const { file, project } = event;
      const partialResult = getOrCreate(this.#unfinished, fileKey(event), () => ({
        file,
        project,
        tests: [],
      }));
      if (event.type === 'test-result') partialResult.tests.push(event.test);
    } else if (event.type === 'file-result' && event.run !== undefined) {
      this.#unfinished.delete(fileKey(event));
      this.#addFile(event);
    } else if (event.type === 'run-end') {
      this.#hasJestRun = true;
      this.#wasStopped ||= event.outcome === 'cancelled';
      if (event.error) this.addProblem(event.error.message);
      for (const logged of event.unfinished ?? []) this.#addLogs(logged);
    }
  }

  /**
   * Adds the logs of a file that did not finish. A test that has already reported its result has its logs, so it is
   * skipped.
   */
  #addLogs(logged: FileResult): void {
    const partialResult = this.#unfinished.get(fileKey(logged));
    if (!partialResult) return;
    const judged = new Set(partialResult.tests.map(testKey));
    partialResult.tests.push(...logged.tests.filter((test) => !judged.has(testKey(test))));
    partialResult.logs = logged.logs;
  }

  addProblem(message: string): void {
    if (!this.#problems.includes(message)) this.#problems.push(message);
  }

  /** Resolves when the closing line has been printed, after all the files. */
  close(): Promise<void> {
    const ms = performance.now() - this.startedAt;
    for (const result of this.#unfinished.values()) this.#addFile(result, true);
    return this.parts.tree.afterDrawing(() => this.#print(this.#closingLines(ms).map((text) => ({ text }))));
  }

  /** A file is printed only after it has been drawn, because a log may belong to a tree item that does not exist yet. */
  #addFile(result: FileResult, isUnfinished = false): void {
    const { scope, tree } = this.parts;
    this.#fileCount++;
    addTo(this.#tally, result);
    const failed = result.tests.filter(({ status }) => status === 'failed');
    for (const titles of [...(result.error ? [[]] : []), ...failed.map((test) => test.titles)])
      this.#failures.push(joinedTitles([shortPath(scope.root, result.file), ...titles]));
    tree
      .redraw(result)
      .onceDrawn.push((file) => this.#print(runLogOfFile(scope.root, file, result, { isUnfinished })));
  }

  #closingLines(ms: number): string[] {
    const failures = this.#fileCount > MOST_FILES_IN_VIEW ? this.#failures : [];
    const unnamed = failures.length - MOST_FAILURES_NAMED;
    const lines = [
      ...failures.slice(0, MOST_FAILURES_NAMED).map((name) => `${red('●')} ${name}`),
      ...(unnamed > 0 ? [`and ${unnamed} more`] : []),
      ...this.#problems.map(problemText),
    ];
    const isStopped = this.#wasStopped || this.run.signal.aborted;
    const ending = isStopped ? yellow('Stopped') : this.#problems.length > 0 ? red('The run failed') : '';
    const verdicts = tallyText(this.#tally) || (ending ? '' : this.#hasJestRun ? 'No test ran' : 'Ended');
    const extent = [...(this.#fileCount > 0 ? [counted(this.#fileCount, 'file')] : []), durationText(ms)];
    const last = `${[ending, verdicts].filter(Boolean).join(': ')} ${dim(`(${extent.join(', ')})`)}`;
    return [...(this.#endsInBlankLine ? [] : ['']), ...(lines.length > 0 ? [...lines, ''] : []), last];
  }

  #print(passages: Passage[]): void {
    this.#endsInBlankLine = passages.at(-1)?.text === '';
    this.parts.view.print(this.run, passages);
  }
}
