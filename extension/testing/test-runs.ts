import { TestRunRequest, type TestController, type TestItem } from 'vscode';
import { getOrCreate } from '../../common/maps';
import type { Run, TestRequest } from '../../workspace/runs/run';
import type { WorkQueue } from '../../workspace/work-queue';
import { originalOfTwin } from './gutter';
import type { Items } from './items';
import { RunWriter } from './run-writer';

/**
 * The delay between the end of a run and `onEnded`. VS Code shows the marks of the run that ended last, and it ends a
 * run that the user started only after our handler has returned.
 */
const SETTLE_DELAY_MS = 100;

interface Collaborators {
  controller: TestController;
  items: Items;
  queue: WorkQueue;
  hasInlineLogs: () => boolean;
  /** Called once VS Code has processed the end of a run, which may have left items without a verdict. */
  onEnded: (writer: RunWriter) => void;
  /** Called just before a run that only carries marks ends as the latest one. */
  onEndingLast: (writer: RunWriter) => void;
  /**
   * Called when VS Code has dropped a run and its marks, either because it keeps only a limited number of runs or
   * because the user has cleared all results.
   */
  onDropped: (writer: RunWriter, isCleared: boolean) => void;
}

/**
 * Creates the request for a run that the user did not start in the editor. Such a run neither takes the focus nor opens
 * a peek view.
 */
export const backgroundRequest = (profile?: TestRunRequest['profile']) =>
  new TestRunRequest(undefined, undefined, profile, true, true);

/** Starts and ends VS Code's test runs, and tracks which of them VS Code still keeps. */
export class TestRuns {
  readonly #originals = new WeakMap<TestRequest, TestRunRequest>();
  readonly #writers = new WeakMap<Run, RunWriter>();
  readonly #kept = new Set<RunWriter>();
  readonly #open = new Set<RunWriter>();
  readonly #companions = new WeakMap<RunWriter, RunWriter>();
  #quiet?: RunWriter;

  constructor(private readonly parts: Collaborators) {}

  get open(): RunWriter[] {
    return [...this.#open];
  }

  /** Translates VS Code's request, and remembers it so that the test run can later be created from the original. */
  requestOf(original: TestRunRequest, fields: TestRequest): TestRequest {
    const targetsOf = (list?: readonly TestItem[]) =>
      list &&
      [...new Set(list.map((item) => originalOfTwin.get(item) ?? item))].flatMap(
        (item) => this.parts.items.targetOf(item) ?? [],
      );
    const request = { ...fields, include: targetsOf(original.include), exclude: targetsOf(original.exclude) };
    this.#originals.set(request, original);
    return request;
  }

  /** Returns the writer for a run. The first call starts VS Code's test run. */
  writerOf(run: Run): RunWriter {
    const known = this.#writers.get(run);
    if (known) return known;
    const request = run.request ? this.#originalOf(run.request) : backgroundRequest();
    const writer = this.#start(run.name, request, { onStop: () => run.stop() });
    this.#writers.set(run, writer);
    // A click has already triggered a redraw. Any other run triggers one by opening, so it is opened at once.
    const isClick = run.request && request === this.#originals.get(run.request);
    if (!isClick) void writer.testRun;
    return writer;
  }

  /**
   * Returns the writer of a short run for marks that belong to no run of Jest, such as results from before the editor
   * connected, or those of a file that has just been unfolded.
   */
  quietWriter(name: string, introduce: (writer: RunWriter) => void): RunWriter {
    if (this.#quiet) return this.#quiet;
    const writer = (this.#quiet = this.#start(name, backgroundRequest()));
    introduce(writer);
    void this.parts.queue.add(() => {
      this.#quiet = undefined;
      this.#endCarrier(writer);
    });
    return writer;
  }

  /**
   * Returns the writer of a run that carries marks, and that stays later than `run` by ending after it. VS Code restores
   * a click's marks after a reload, so it is made to restore this run with them.
   */
  companionOf(run: Run, name: string): RunWriter {
    const own = this.writerOf(run);
    return getOrCreate(this.#companions, own, () => {
      void own.testRun;
      return this.#start(name, backgroundRequest(), { persists: true });
    });
  }

  /** `onCompanion` gets the run's companion, if it has one. */
  end(writer: RunWriter, onCompanion?: (companion: RunWriter) => void): void {
    this.#open.delete(writer);
    writer.end();
    const companion = this.#companions.get(writer);
    if (companion) onCompanion?.(companion);
    setTimeout(() => {
      this.parts.onEnded(writer);
      if (companion) this.#endCarrier(companion);
    }, SETTLE_DELAY_MS);
  }

  #endCarrier(writer: RunWriter): void {
    if (this.#open.size === 1) this.parts.onEndingLast(writer);
    this.end(writer);
  }

  #start(
    name: string | undefined,
    request: TestRunRequest,
    { onStop = () => {}, persists = false } = {},
  ): RunWriter {
    const { controller, queue, hasInlineLogs, onDropped } = this.parts;
    const open = () => {
      const testRun = controller.createTestRun(request, name, persists);
      testRun.token.onCancellationRequested(onStop);
      testRun.onDidDispose(() => {
        this.#kept.delete(writer);
        void queue.add(() => onDropped(writer, this.#kept.size === this.#open.size));
      });
      return testRun;
    };
    const writer: RunWriter = new RunWriter(open, hasInlineLogs());
    this.#kept.add(writer);
    this.#open.add(writer);
    return writer;
  }

  #originalOf(request: TestRequest): TestRunRequest {
    const original = this.#originals.get(request);
    if (original && !original.continuous) return original;
    // VS Code would add a second run of the same request to the first run, although that has ended. So each continuous
    // run gets a copy of the request.
    if (original) return new TestRunRequest(original.include, original.exclude, original.profile, true, true);
    // The runs of our own commands leave the focus where it is.
    const include = request.include?.flatMap((target) => this.parts.items.itemOf(target) ?? []);
    return new TestRunRequest(include, undefined, undefined, false, true);
  }
}
