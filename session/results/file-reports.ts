import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type {
  FileRef,
  FileResult,
  FileResultEvent,
  FileStartEvent,
  TestResultEvent,
  TestStartEvent,
} from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import { duplicateTitleCounter } from '../../protocol/selection';
import { projectName } from '../project-name';
import type { Noted, TestNote } from '../run-plan';
import type { Session } from '../session';
import { EditorLines } from './editor-lines';
import { compileFilter, readResult } from './readable-result';
import { TestEventBuffer } from './test-event-buffer';
import { type NotedFile, type NotedTest, titlesOf, translateTest } from './translate';

export type StartedTest = { ancestorTitles: string[]; title: string } & Noted<TestNote>;
export type FileEvent = FileStartEvent | TestStartEvent | TestResultEvent | FileResultEvent;

export interface OpenFile {
  ref: FileRef;
  /** The project's name as the circus wrapper knows it, which is without a number such as `#2`. */
  projectName: string | null;
  events: TestEventBuffer;
  /**
   * The titles that are known to occur more than once in the file. While results stream, only the circus wrapper can
   * tell tests with duplicate titles apart.
   */
  ambiguous: Set<string>;
  timesStarted: (titles: string[]) => number;
  timesEnded: (titles: string[]) => number;
}

interface ReportedRun {
  id: number;
  config: Config.GlobalConfig;
  fileCount: number;
  /** The unsaved texts that the run uses in place of the files on disk, by path. */
  texts?: Record<string, string>;
  publish(event: FileEvent): void;
}

/**
 * Turns what a runner reports about its test files into events. It serves runs on saved files and runs on unsaved text.
 */
export class FileReports {
  readonly #nameFilter?: RegExp;
  readonly #openFiles = new Map<string, OpenFile>();
  #filesDone = 0;

  constructor(
    private readonly session: Session,
    private readonly run: ReportedRun,
  ) {
    this.#nameFilter = compileFilter(run.config.testNamePattern);
  }

  /** The files that have started, and have no result yet. */
  get open(): OpenFile[] {
    return [...this.#openFiles.values()];
  }

  refOf(test: Test): FileRef {
    return this.session.projectNames.refOf(test.context.config, test.path);
  }

  fileStarted(test: Test): void {
    const { id, config, fileCount } = this.run;
    const ref = this.refOf(test);
    const known = this.session.results.get(ref)?.tests ?? [];
    const ambiguous = new Set(known.filter(({ nth }) => nth > 0).map(({ titles }) => JSON.stringify(titles)));
    this.#openFiles.set(fileKey(ref), {
      ref,
      projectName: projectName(test.context.config, config),
      events: new TestEventBuffer(test, { isWatching: this.session.hello.watching, files: fileCount }),
      ambiguous,
      timesStarted: duplicateTitleCounter(),
      timesEnded: duplicateTitleCounter(),
    });
    this.run.publish({
      type: 'file-start',
      run: id,
      ...ref,
      progress: { done: this.#filesDone, total: fileCount },
    });
  }

  testStarted(path: string, started: StartedTest): void {
    const file = this.#streamingFile(path, started);
    const titles = titlesOf(started);
    const nth = file && (started.tether?.nth ?? nthIfUnique(file, titles, file.timesStarted));
    if (!file || nth === undefined) return;
    file.events.offer(() =>
      this.run.publish({ type: 'test-start', run: this.run.id, ...file.ref, test: { titles, nth } }),
    );
  }

  testEnded(path: string, result: NotedTest): void {
    const file = this.#streamingFile(path, result);
    const nth = file && (result.tether?.nth ?? nthIfUnique(file, titlesOf(result), file.timesEnded));
    if (!file || nth === undefined) return;
    file.events.offer(() => {
      const test = translateTest(path, result, nth, undefined, new EditorLines(path, this.run.texts));
      this.run.publish({ type: 'test-result', run: this.run.id, ...file.ref, test });
    });
  }

  /**
   * Publishes a test file's result. The callback `keep` makes a record of the result, and returns the result to show.
   */
  fileEnded(
    test: Test,
    jestResult: NotedFile,
    keep: (result: FileResult, open?: OpenFile) => FileResult,
  ): void {
    const ref = this.refOf(test);
    const open = this.#openFiles.get(fileKey(ref));
    open?.events.drop();
    this.#openFiles.delete(fileKey(ref));
    this.#filesDone++;
    const result = readResult(ref, jestResult, this.#nameFilter, new EditorLines(ref.file, this.run.texts));
    this.run.publish({ type: 'file-result', run: this.run.id, ...keep(result, open) });
  }

  /** Call when the run has ended, so that no event that was held back is sent afterwards. */
  end(): void {
    for (const { events } of this.open) events.drop();
  }

  /**
   * Finds the running file that a streamed test belongs to. Jest gives a streamed test the wrong project, so if the
   * file runs in two projects at once, only the circus wrapper's note can decide.
   */
  #streamingFile(path: string, { tether }: Noted<TestNote>): OpenFile | undefined {
    const candidates = this.open.filter(
      (open) => open.ref.file === path && (!tether || tether.project === open.projectName),
    );
    return candidates.length === 1 ? candidates[0] : undefined;
  }
}

/**
 * Returns 0 for the first test with these titles, or undefined if the test may have duplicate titles. Such a test is
 * reported only with its file's result.
 */
function nthIfUnique(
  file: OpenFile,
  titles: string[],
  timesSeen: (titles: string[]) => number,
): 0 | undefined {
  return timesSeen(titles) === 0 && !file.ambiguous.has(JSON.stringify(titles)) ? 0 : undefined;
}
