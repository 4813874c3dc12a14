import { randomUUID } from 'node:crypto';
import type { JestProcess } from '../../client/jest-process';
import { getOrCreate } from '../../common/maps';
import type { CommandBody, Failure, JestEvent, Reply, RunEndEvent } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import type { Services } from '../services';
import type { Diagnostics } from '../tree/diagnostics';
import { errorMark, type Mark } from '../tree/marks';
import type { TestTree } from '../tree/test-tree';
import { RunCauses } from './causes';
import { Run } from './run';
import { RunLog } from './run-log';

const DIAGNOSTICS_OWNER = 'run';
/**
 * The longest time that drawing waits for a newly connected Jest to send its state. A Jest that is busy with a test may
 * stop sending, and must not hold up the marks of other Jests for long.
 */
const LONGEST_SYNC_MS = 2000;

type Collaborators = Services<'scope' | 'queue' | 'view'> & { tree: TestTree; diagnostics: Diagnostics };

/** Assigns each Jest's events to a `Run`. That is the run that sent the command, or a new run if none did. */
export class RunTracker {
  readonly #runOfCommand = new Map<string, Run>();
  readonly #current = new Map<JestProcess, Run>();
  readonly #runLogs = new WeakMap<Run, RunLog>();
  readonly #causes = new WeakMap<JestProcess, RunCauses>();
  #failure?: { mark: Mark; rootDir: string };

  constructor(private readonly parts: Collaborators) {}

  /** Why the last run failed as a whole, for example because of an error in `globalSetup`. */
  get failure(): Mark | undefined {
    return this.#failure?.mark;
  }

  runOf(jest: JestProcess): Run | undefined {
    return this.#current.get(jest);
  }

  /** Returns undefined once Jest has answered the command. */
  runThatSent(commandId: string): Run | undefined {
    return this.#runOfCommand.get(commandId);
  }

  start(run: Run, startedAt?: number): RunLog {
    this.parts.view.startRun(run);
    const runLog = new RunLog(run, this.parts, startedAt);
    this.#runLogs.set(run, runLog);
    return runLog;
  }

  /** Resolves when the run has ended on the screen. */
  end(run: Run): Promise<void> {
    const { queue, view } = this.parts;
    void this.#runLogs.get(run)?.close();
    return queue.add(() => view.endRun(run));
  }

  /** Resolves when Jest has answered, and rejects with its refusal. Stopping the run withdraws the command. */
  async send(run: Run, watcher: JestProcess, body: CommandBody): Promise<Reply | undefined> {
    if (run.signal.aborted) return undefined;
    const id = randomUUID();
    this.#runOfCommand.set(id, run);
    const reply = await watcher.request(body, run.signal, id).finally(() => this.#runOfCommand.delete(id));
    if (reply.failure) this.#runLogs.get(run)?.addProblem(reply.failure);
    return reply;
  }

  /**
   * Tracks a Jest that runs once and takes no commands. `launch` is given an id. If a Jest lists that id in its
   * `run-start`, its events are assigned to `run`.
   */
  async expectLaunch(run: Run, launch: (id: string) => Promise<void>): Promise<void> {
    const id = randomUUID();
    this.#runOfCommand.set(id, run);
    await launch(id).finally(() => this.#runOfCommand.delete(id));
  }

  onEvent(reported: JestEvent, jest: JestProcess, { isUnsaved = false } = {}): void {
    const { scope, tree, queue, view } = this.parts;
    if ('file' in reported && !scope.owns(reported.file)) return;
    const event = reported.type === 'run-end' ? this.#withStopAsCancelled(reported, jest) : reported;
    this.#causesOf(jest).onEvent(event, isUnsaved);
    switch (event.type) {
      case 'hello': {
        // Drawing waits until Jest has sent its state. Drawing earlier would slow the transfer down, and would draw
        // each file twice: once when it is listed, and once with its result.
        const limit = new Promise((done) => setTimeout(done, LONGEST_SYNC_MS).unref());
        void queue.add(async () => void (await Promise.race([jest.synced, limit])));
        break;
      }
      case 'synced':
        this.#clearFailure(jest);
        break;
      case 'run-start': {
        const run = event.commands.map((id) => this.#runOfCommand.get(id)).find(Boolean);
        if (run) this.#current.set(jest, run);
        this.#clearFailure(jest);
        break;
      }
      case 'file-start':
        view.showBusy(this.#openRunOf(jest), event);
        break;
      case 'test-start':
        tree.redraw(event).started.set(testKey(event.test), this.#openRunOf(jest));
        break;
      case 'test-result':
        if (event.test.status === 'not-run') break;
        tree.redraw(event).judged.set(testKey(event.test), this.#openRunOf(jest));
        break;
      case 'file-result': {
        if (event.run === undefined) break;
        const progress = tree.redraw(event);
        const run = (progress.finished = this.#openRunOf(jest));
        for (const test of event.tests)
          if (test.status !== 'not-run') progress.judged.set(testKey(test), run);
        break;
      }
      case 'run-end':
        if (event.error) this.#showFailure(event.error, jest);
        break;
    }
    const run = this.#current.get(jest);
    if (run) this.#runLogs.get(run)?.onEvent(event);
    if (event.type !== 'run-end') return;
    if (run && !run.request) void this.end(run);
    this.#current.delete(jest);
  }

  /**
   * A Jest that was launched for one run is stopped by killing its process. That is reported as cancelled, not as
   * failed.
   */
  #withStopAsCancelled(end: RunEndEvent, jest: JestProcess): RunEndEvent {
    const run = this.#current.get(jest);
    const isStopped = end.outcome === 'failed' && !jest.info.watching && run?.request && run.signal.aborted;
    return isStopped ? { ...end, outcome: 'cancelled', error: undefined } : end;
  }

  #causesOf(jest: JestProcess): RunCauses {
    return getOrCreate(this.#causes, jest, () => new RunCauses(jest, this.parts.scope.root));
  }

  /**
   * Returns the Jest's current run. A run that was not requested in this editor is opened here, once it has something
   * to show.
   */
  #openRunOf(jest: JestProcess): Run {
    const known = this.#current.get(jest);
    if (known) return known;
    const { cause, startedAt } = this.#causesOf(jest).latest;
    const run = new Run(cause, jest.info.watching ? 'Jest watch' : 'Jest');
    run.signal.addEventListener('abort', () => {
      if (this.#current.get(jest) === run) jest.send({ type: 'cancel' });
    });
    this.#current.set(jest, run);
    this.start(run, startedAt);
    return run;
  }

  #showFailure(error: Failure, jest: JestProcess): void {
    const { scope, queue, view, diagnostics } = this.parts;
    const run = this.#openRunOf(jest);
    const mark = errorMark({ target: { path: scope.root, project: null } }, error);
    this.#failure = { mark, rootDir: jest.info.rootDir };
    void queue.add(() => {
      view.showRunFailure(run, mark);
      diagnostics.set(DIAGNOSTICS_OWNER, [mark]);
    });
  }

  #clearFailure({ info }: JestProcess): void {
    const { queue, view, diagnostics } = this.parts;
    if (this.#failure?.rootDir !== info.rootDir) return;
    this.#failure = undefined;
    void queue.add(() => {
      view.removeRunFailure();
      diagnostics.set(DIAGNOSTICS_OWNER, []);
    });
  }
}
