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

/** In a run of more files than this, the failures have scrolled away, so the end names them again. */
const MOST_FILES_IN_VIEW = 10;
const MOST_FAILURES_NAMED = 20;

type Collaborators = Services<'scope' | 'view'> & { tree: TestTree };

/** Tells of one run as a terminal would: what started it, each file, and how it ended. */
export class RunLog {
  readonly #tally = emptyTally();
  readonly #failures: string[] = [];
  /** The early verdicts of the files that have yet to finish. */
  readonly #unfinished = new Map<string, FileResult>();
  readonly #problems: string[] = [];
  #files = 0;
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
      const early = getOrCreate(this.#unfinished, fileKey(event), () => ({ file, project, tests: [] }));
      if (event.type === 'test-result') early.tests.push(event.test);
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

  /** A test with an early verdict has its logs already. */
  #addLogs(logged: FileResult): void {
    const early = this.#unfinished.get(fileKey(logged));
    if (!early) return;
    const judged = new Set(early.tests.map(testKey));
    early.tests.push(...logged.tests.filter((test) => !judged.has(testKey(test))));
    early.logs = logged.logs;
  }

  addProblem(message: string): void {
    if (!this.#problems.includes(message)) this.#problems.push(message);
  }

  /** Resolves when the closing line has been printed, after all the files. */
  close(): Promise<void> {
    const ms = performance.now() - this.startedAt;
    for (const result of this.#unfinished.values()) this.#addFile(result, true);
    return this.parts.tree.afterDrawing(() => this.#print(this.#closing(ms).map((text) => ({ text }))));
  }

  /** The file is told of once it is drawn, because a log belongs to an item that may be new. */
  #addFile(result: FileResult, isUnfinished = false): void {
    const { scope, tree } = this.parts;
    this.#files++;
    addTo(this.#tally, result);
    const failed = result.tests.filter(({ status }) => status === 'failed');
    for (const titles of [...(result.error ? [[]] : []), ...failed.map((test) => test.titles)])
      this.#failures.push(joinedTitles([shortPath(scope.root, result.file), ...titles]));
    tree
      .redraw(result)
      .onceDrawn.push((file) => this.#print(runLogOfFile(scope.root, file, result, { isUnfinished })));
  }

  #closing(ms: number): string[] {
    const failures = this.#files > MOST_FILES_IN_VIEW ? this.#failures : [];
    const unnamed = failures.length - MOST_FAILURES_NAMED;
    const lines = [
      ...failures.slice(0, MOST_FAILURES_NAMED).map((name) => `${red('●')} ${name}`),
      ...(unnamed > 0 ? [`and ${unnamed} more`] : []),
      ...this.#problems.map(problemText),
    ];
    const isStopped = this.#wasStopped || this.run.signal.aborted;
    const ending = isStopped ? yellow('Stopped') : this.#problems.length > 0 ? red('The run failed') : '';
    const verdicts = tallyText(this.#tally) || (ending ? '' : this.#hasJestRun ? 'No test ran' : 'Ended');
    const extent = [...(this.#files > 0 ? [counted(this.#files, 'file')] : []), durationText(ms)];
    const last = `${[ending, verdicts].filter(Boolean).join(': ')} ${dim(`(${extent.join(', ')})`)}`;
    return [...(this.#endsInBlankLine ? [] : ['']), ...(lines.length > 0 ? [...lines, ''] : []), last];
  }

  #print(passages: Passage[]): void {
    this.#endsInBlankLine = passages.at(-1)?.text === '';
    this.parts.view.print(this.run, passages);
  }
}
