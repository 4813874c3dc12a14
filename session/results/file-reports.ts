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
  /** What the agent calls the project: it does not know of a number after the name. */
  projectName: string | null;
  events: TestEventBuffer;
  /** Titles that the file is known to have more than once. Only the agent can tell those apart as they stream. */
  ambiguous: Set<string>;
  timesStarted: (titles: string[]) => number;
  timesEnded: (titles: string[]) => number;
}

interface ReportedRun {
  id: number;
  config: Config.GlobalConfig;
  fileCount: number;
  /** The unsaved texts that the run has in place of the disk's, by path. */
  texts?: Record<string, string>;
  publish(event: FileEvent): void;
}

/** Turns what a runner says of its test files into events, in a run on the disk or on unsaved text. */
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
    const nth = file && (started.tether?.nth ?? soleNth(file, titles, file.timesStarted));
    if (!file || nth === undefined) return;
    file.events.offer(() =>
      this.run.publish({ type: 'test-start', run: this.run.id, ...file.ref, test: { titles, nth } }),
    );
  }

  testEnded(path: string, result: NotedTest): void {
    const file = this.#streamingFile(path, result);
    const nth = file && (result.tether?.nth ?? soleNth(file, titlesOf(result), file.timesEnded));
    if (!file || nth === undefined) return;
    file.events.offer(() => {
      const test = translateTest(path, result, nth, undefined, new EditorLines(path, this.run.texts));
      this.run.publish({ type: 'test-result', run: this.run.id, ...file.ref, test });
    });
  }

  /** `keep` makes a record of the result, and returns the result that is to be shown. */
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

  /** Call when the run has ended, so that no event that was held back follows it. */
  end(): void {
    for (const { events } of this.open) events.drop();
  }

  /** Jest gives a streamed test the wrong project, so only the agent can place one whose file runs in two at once. */
  #streamingFile(path: string, { tether }: Noted<TestNote>): OpenFile | undefined {
    const candidates = this.open.filter(
      (open) => open.ref.file === path && (!tether || tether.project === open.projectName),
    );
    return candidates.length === 1 ? candidates[0] : undefined;
  }
}

/** 0 for the first test of its titles, and undefined where it may have a namesake: the file's result settles those. */
function soleNth(file: OpenFile, titles: string[], timesSeen: (titles: string[]) => number): 0 | undefined {
  return timesSeen(titles) === 0 && !file.ambiguous.has(JSON.stringify(titles)) ? 0 : undefined;
}
