import { TestRunRequest, type TestController, type TestItem } from 'vscode';
import type { Run, TestRequest } from '../../workspace/runs/run';
import type { WorkQueue } from '../../workspace/work-queue';
import { originalOfTwin } from './gutter';
import type { Items } from './items';
import { RunWriter } from './run-writer';

/** VS Code shows the marks of the run that ended last, and ends a user's run only after our handler has returned. */
const SETTLE_DELAY_MS = 100;

interface Collaborators {
  controller: TestController;
  items: Items;
  queue: WorkQueue;
  hasInlineLogs: () => boolean;
  /** VS Code has taken in the end of the run, which may have left items without a verdict. */
  onEnded: (writer: RunWriter) => void;
  /** VS Code has dropped the run and its marks: it keeps only so many, or the user has cleared all results. */
  onDropped: (writer: RunWriter, isCleared: boolean) => void;
}

/** A run that the user did not start here neither takes the focus nor opens a peek. */
export const backgroundRequest = (profile?: TestRunRequest['profile']) =>
  new TestRunRequest(undefined, undefined, profile, true, true);

/** The lifetimes of VS Code's test runs. */
export class TestRuns {
  readonly #originals = new WeakMap<TestRequest, TestRunRequest>();
  readonly #writers = new WeakMap<Run, RunWriter>();
  readonly #kept = new Set<RunWriter>();
  readonly #open = new Set<RunWriter>();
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

  /** Starts the run at the first call. */
  writerOf(run: Run): RunWriter {
    const known = this.#writers.get(run);
    if (known) return known;
    const request = run.request ? this.#originalOf(run.request) : backgroundRequest();
    const writer = this.#start(run.name, request, () => run.stop());
    this.#writers.set(run, writer);
    // A click has set off a redraw already. Any other run does that by opening, and the sooner the better.
    const isClick = run.request && request === this.#originals.get(run.request);
    if (!isClick) void writer.testRun;
    return writer;
  }

  /** A short run for marks that belong to no run of Jest: those from before the connection, of a file just unfolded, ... */
  quietWriter(name: string, introduce: (writer: RunWriter) => void): RunWriter {
    if (this.#quiet) return this.#quiet;
    const writer = (this.#quiet = this.#start(name, backgroundRequest()));
    introduce(writer);
    void this.parts.queue.add(() => {
      this.#quiet = undefined;
      this.end(writer);
    });
    return writer;
  }

  end(writer: RunWriter): void {
    this.#open.delete(writer);
    writer.end();
    setTimeout(this.parts.onEnded, SETTLE_DELAY_MS, writer);
  }

  #start(name: string | undefined, request: TestRunRequest, onStop = () => {}): RunWriter {
    const { controller, queue, hasInlineLogs, onDropped } = this.parts;
    const open = () => {
      const testRun = controller.createTestRun(request, name, false);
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
    // VS Code would add a second run of one request to the first, although that has ended.
    if (original) return new TestRunRequest(original.include, original.exclude, original.profile, true, true);
    // The runs of our own commands leave the focus where it is.
    const include = request.include?.flatMap((target) => this.parts.items.itemOf(target) ?? []);
    return new TestRunRequest(include, undefined, undefined, false, true);
  }
}
