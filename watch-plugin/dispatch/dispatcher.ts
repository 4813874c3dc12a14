import type { AggregatedResult } from '@jest/test-result';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { Environments } from '../../features/records/watcher/environments';
import type { UnsavedCommands } from '../../features/unsaved/watcher/unsaved-commands';
import { UnsavedTurn } from '../../features/unsaved/watcher/unsaved-turn';
import { LIMITS } from '../../protocol/limits';
import type { Command, FileRef, RunRequest } from '../../protocol/messages';
import { ENTER, type JestControls } from '../../session/commands/jest-controls';
import { planOneOff } from '../../session/commands/one-off';
import { type Job, Queue, type UnsavedWork, type Waiter, type Work } from '../../session/commands/queue';
import { cancelled, checkKey, refusal, refuse, refuseFor } from '../../session/commands/replies';
import { guarded } from '../../session/guard';
import type { Answer, Sender } from '../../session/hub';
import { parseFailure } from '../../session/results/translate';
import type { Session } from '../../session/session';
import { CommandRun } from './command-run';
import { LookGate } from './look-gate';
import { Replacement, RunProgress } from './replacement';
import { resolveRequest } from './resolve-request';
import { RunFailure } from './run-failure';
import { NO_SAVE_RUNS, type SaveRuns, TerminalSaveRuns } from './save-runs';
import { WatcherMemory } from './watcher-memory';

const CONTROL_KEYS = ['\u0003', '\u0004'];

/** Jest stops a run only between test files and in workers, so a hook or a test in its own process can hold it up for ever. */
const STOP_LIMIT_MS = 10_000;
const DOES_NOT_STOP =
  "Jest's run does not stop. Its globalSetup, its globalTeardown or a test in Jest's own process has not ended. Restart Jest, or wait for that.";

type State =
  | { name: 'idle' }
  /** Jest has started a run itself, for a save or a typed key. */
  | { name: 'jest-run' }
  | { name: 'command-run'; run: CommandRun }
  /** Jest has thrown the run, and takes itself for busy from then on. */
  | { name: 'stuck' };

/** Knows whether the watcher is busy, and gives it the next thing to do when it is not. */
export class Dispatcher {
  readonly #memory: WatcherMemory;
  readonly #queue = new Queue();
  readonly #progress = new RunProgress();
  readonly #replacement: Replacement;
  readonly #saveRuns: SaveRuns;
  readonly #lookGate: LookGate;
  readonly #runFailure = new RunFailure();
  /** Jest starts its first run as soon as it has loaded us. */
  #state: State = { name: 'jest-run' };
  /** Jest knows nothing of it, and so may start a run meanwhile. */
  #unsavedTurn?: UnsavedTurn;
  #stopTimer?: NodeJS.Timeout;

  constructor(
    private readonly session: Session,
    private readonly controls: JestControls,
    private readonly changes: ChangeTracker,
    private readonly unsaved: UnsavedCommands,
    private readonly environments: Environments,
  ) {
    this.#memory = new WatcherMemory(session.results);
    this.#replacement = new Replacement(session, changes, this.#progress);
    this.#saveRuns = session.policy.runsOnSave
      ? new TerminalSaveRuns(session, controls, changes)
      : NO_SAVE_RUNS;
    this.#lookGate = new LookGate(changes);
    session.on('reported', (results) => {
      this.#runFailure.reported(results, this.#commandRun?.plan?.snapshots !== undefined);
      const isOneOff = this.#coversOnlySome;
      // Jest is about to work out `success`, which must not count the snapshot failures of earlier runs.
      queueMicrotask(() => guarded(() => this.#memory.remember(results, isOneOff)));
    });
    session.on('event', (event) => {
      if (event.type === 'run-start' && this.#isIdle) this.#state = { name: 'jest-run' };
      this.#progress.onEvent(event);
      const run = this.#commandRun;
      if (event.type === 'file-result') run?.fileEnded(event);
      if (event.type === 'changed' && run && this.#replacement.isDueAfterSave(run, event.changed))
        this.#interrupt('replaced');
    });
  }

  /** What the watcher is busy with, in words for people. */
  get activity(): string | undefined {
    if (!this.session.run && !this.#commandRun) return this.#unsavedTurn?.activity;
    const names = this.#commandRun?.senders.map(({ name }) => name).join(' and ');
    const run = names ? `a run for ${names}` : 'a run that the watcher has started itself';
    return this.#progress.describe(run, this.session.hello.rootDir);
  }

  /** Whether no run is under way or waits. */
  get isAtRest(): boolean {
    return this.#isIdle && !this.#unsavedTurn && this.#queue.size === 0;
  }

  command(
    command: Extract<Command, { type: 'run' | 'key' | 'cancel' | 'run-unsaved' | 'value' }>,
    answer: Answer,
    sender: Sender,
  ): void {
    if (command.type === 'cancel')
      return void this.#cancel(command.command).then((cancelled) => answer({ cancelled }));
    if (this.#queue.size >= LIMITS.queuedCommands) {
      const message = `${LIMITS.queuedCommands} commands are waiting already. Wait for their replies.`;
      return refuse([{ answer }], refusal('invalid', message));
    }
    const waiter = this.#waiterFor(command.id, answer, sender);
    if (command.type === 'run-unsaved' || command.type === 'value') {
      this.#queue.add({ type: 'unsaved', command, sender, receivedAt: performance.now() }, waiter);
      const run = this.#commandRun;
      if (run && this.#replacement.isDueAfterTyping(run, command, sender)) this.#interrupt('replaced');
    } else this.#queue.add(workOf(command), waiter, this.environments.keyOf(sender));
    this.#lookGate.close();
    this.#next();
  }

  typed(key: string): void {
    const heldKeys = this.#commandRun?.heldKeys;
    if (heldKeys && !CONTROL_KEYS.includes(key)) return void heldKeys.push(key);
    const wasIdle = this.#isIdle;
    const startsRun = [ENTER, 'a', 'o', 'f', 'c'].includes(key) || (key === 'u' && this.#memory.offersUpdate);
    if (this.controls.type(key) && startsRun && wasIdle) this.#jestStartedRun();
  }

  /** Call just before Jest reacts to the same change, which it does only if it is idle. */
  saved(files: string[], affectsTests: boolean): void {
    this.#saveRuns.saved(files, { affectsTests, isJestIdle: this.#isIdle });
  }

  /** Jest is about to start a run for a change on disk, unless it is busy. */
  filesChanged(): void {
    if (!this.#isIdle) return;
    this.#jestStartedRun();
    this.#saveRuns.runIsForSave();
  }

  shouldRun(ref: FileRef): boolean | Promise<boolean> {
    if (this.#isIdle) this.#jestStartedRun();
    const run = this.#commandRun;
    if (!run && !this.#saveRuns.allowsJestsRuns) return false;
    const givingWay = this.#unsavedTurn?.giveWay();
    if (givingWay) return givingWay.then(() => this.shouldRun(ref));
    this.session.beginRun();
    return this.#saveRuns.needs(ref) ?? run?.includes(ref) ?? true;
  }

  runCompleted(results: AggregatedResult): void {
    const { wasInterrupted } = results;
    const run = this.#commandRun;
    const coversOnlySome = this.#coversOnlySome;
    this.#saveRuns.runCompleted(results, this.#isOneOff);
    if (coversOnlySome) this.#memory.restoreFailures(results);
    this.#lookGate.close();
    this.changes.keeper.runTimes.end();
    this.session.endRun({ outcome: wasInterrupted ? 'cancelled' : 'completed' });
    const failure = this.#runFailure.take(results);
    this.#forgetStop();
    if (this.#state.name !== 'stuck') {
      this.#state = { name: 'idle' };
      this.session.updateStatus({ stuck: undefined });
    }
    if (run?.stopReason === 'replaced') this.#handOver(run);
    else {
      this.#replacement.runEnded();
      run?.reply(failure);
    }
    // Jest has yet to print its key help and to note the failures.
    queueMicrotask(() => guarded(() => this.#resume(run?.heldKeys)));
  }

  runCrashed(printed: string): void {
    const error = parseFailure(printed, undefined, this.session.watchedFiles?.projects[0]?.config.rootDir);
    const reason = `Jest's watcher runs nothing more after this error. Mend it and restart Jest.\n\n${error.message}`;
    const run = this.#commandRun;
    this.#state = { name: 'stuck' };
    this.#forgetStop();
    // `globalTeardown` throws after the run has been reported as completed, so its error needs a run of its own.
    this.session.beginRun();
    this.session.updateStatus({ stuck: reason });
    this.session.endRun({ outcome: 'failed', error });
    run?.reply(error.message);
    this.#next();
  }

  get #isIdle(): boolean {
    return this.#state.name === 'idle';
  }

  get #commandRun(): CommandRun | undefined {
    return this.#state.name === 'command-run' ? this.#state.run : undefined;
  }

  /** A watcher that runs only on command answers a save with an empty run, which must leave no more trace than a click. */
  get #isOneOff(): boolean {
    const run = this.#commandRun;
    return run ? run.plan !== undefined : !this.#saveRuns.allowsJestsRuns;
  }

  /** Whether the run leaves out files, whose earlier failures the watcher must then not forget. */
  get #coversOnlySome(): boolean {
    return this.#isOneOff || this.#saveRuns.hasSkippedFiles;
  }

  #jestStartedRun(): void {
    this.#state = { name: 'jest-run' };
    this.#saveRuns.selectionStarted();
  }

  #resume(heldKeys: string[] = []): void {
    this.controls.refresh();
    this.session.updateStatus({ mode: this.controls.mode });
    for (const key of heldKeys) this.typed(key);
    // A prompt that those keys have closed starts its run a moment later.
    if (heldKeys.length > 0) setImmediate(() => guarded(() => this.#next()));
    else this.#next();
  }

  /** It waits for the looks that are due, but not for later ones: a file that never rests would hold up every command. */
  #next(hasWaited = false): void {
    const { pending } = this.changes.looks;
    if (pending && !hasWaited) return void pending.then(() => guarded(() => this.#next(true)));
    if (this.#unsavedTurn) return;
    const { stuck } = this.session.status;
    if (stuck) refuse(this.#queue.clear(), refusal('run-failed', stuck));
    for (let job; this.#isIdle && (job = this.#queue.firstOnDisk);) {
      try {
        if (this.environments.enter(job.waiters[0]?.sender)) this.#lookGate.close();
        const look = this.#lookGate.before(job.work);
        if (look) return void look.then(() => guarded(() => this.#next(true)));
        if (!this.#start(job)) return;
      } catch (error) {
        refuseFor(job.waiters, error);
      }
      this.#queue.remove(job);
    }
    const work = this.#isIdle && this.#saveRuns.nextWork();
    if (work) this.#start({ work, waiters: [] });
    if (work && work.type === 'key') this.#saveRuns.runIsForSave();
    const typed = this.#isIdle && this.#queue.firstUnsaved;
    if (typed) this.#startUnsaved(typed);
  }

  #startUnsaved(job: Job<UnsavedWork>): void {
    if (this.environments.enter(job.work.sender)) return this.#next();
    this.#queue.remove(job);
    this.#unsavedTurn = new UnsavedTurn(job, this.unsaved, (hasGivenWay) => {
      this.#unsavedTurn = undefined;
      if (hasGivenWay) this.#queue.putFirst(job);
      guarded(() => this.#next());
    });
  }

  /** Returns false if Jest turns out to be busy with a run that we had not noticed yet. */
  #start({ work, waiters }: Job): boolean {
    const { isPromptOpen } = this.controls.refresh();
    let plan: RunRequest | undefined;
    if (work.type === 'key') {
      checkKey(work.key, { offersUpdate: this.#memory.offersUpdate, rootDir: this.session.hello.rootDir });
      this.controls.pressWatchKey(work.key);
      this.#jestStartedRun();
    } else {
      plan = resolveRequest(work, this.changes, this.session);
      if (!plan) {
        for (const { answer } of waiters) answer({});
        return true;
      }
      const accepted = this.controls.startOneOff(planOneOff(plan, this.session, this.controls.config));
      this.#state = { name: 'jest-run' };
      if (!accepted) return false;
    }
    const commands = waiters.map(({ id }) => id);
    const isAutomatic = waiters.length === 0 || (plan?.automatic === true && !plan.snapshots);
    const run = new CommandRun(this.session.beginRun(commands, plan), waiters, isPromptOpen, isAutomatic);
    this.#state = { name: 'command-run', run };
    return true;
  }

  /** A command lasts only as long as its client. A run that several clients share ends with the last of them. */
  #waiterFor(id: string, answer: Answer, sender: Sender): Waiter {
    const cancel = () => void guarded(() => this.#cancel(id));
    sender.gone.addEventListener('abort', cancel);
    const answerOnce: Answer = (outcome) => {
      sender.gone.removeEventListener('abort', cancel);
      answer(outcome);
    };
    return { id, answer: answerOnce, sender };
  }

  /** Resolves to whether there was something to cancel. */
  async #cancel(id?: string): Promise<boolean> {
    if (this.#unsavedTurn?.cancel(id)) return this.#unsavedTurn.ended.then(() => true);
    if (id === undefined && this.#isIdle) return this.#cancelHeldJob();
    const run = this.#commandRun;
    if (id === undefined || run?.isOnlyFor(id)) return this.#interrupt('cancelled');
    const withdrawn = run?.withdraw(id) ?? this.#queue.withdraw(id);
    refuse(withdrawn ? [withdrawn] : [], cancelled());
    return withdrawn !== undefined;
  }

  /** To its sender, a command that waits only for a look is under way. The look may wait for a transformer that hangs. */
  #cancelHeldJob(): boolean {
    const job = this.changes.looks.pending && this.#queue.firstOnDisk;
    if (!job) return false;
    this.#queue.remove(job);
    refuse(job.waiters, cancelled());
    void this.session.compiler()?.cancel();
    return true;
  }

  #interrupt(reason: CommandRun['stopReason']): boolean {
    const run = this.#commandRun;
    const isStoppable = () => (run ? this.#commandRun === run : this.#state.name === 'jest-run');
    if (!isStoppable()) return false;
    if (run) run.stopReason = reason;
    this.controls.interrupt(isStoppable);
    this.#stopTimer ??= setTimeout(() => guarded(() => this.#stopIsOverdue()), STOP_LIMIT_MS).unref();
    return true;
  }

  /** The run stays open, since it may yet end. Until then, nobody is kept waiting behind it. */
  #stopIsOverdue(): void {
    this.session.updateStatus({ stuck: DOES_NOT_STOP });
    this.#commandRun?.refuseAll(refusal('run-failed', DOES_NOT_STOP));
    this.#next();
  }

  #forgetStop(): void {
    clearTimeout(this.#stopTimer);
    this.#stopTimer = undefined;
  }

  /** The files that a replaced run did not finish go to whoever starts the next one. */
  #handOver(run: CommandRun): void {
    const unfinished = this.#replacement.unfinishedIn(run);
    if (run.senders.length > 0) run.replyReplaced(unfinished);
    else this.#saveRuns.replaced(run.plan && unfinished);
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- equal commands differ only in their ids
const workOf = ({ id, ...work }: Work & { id: string }): Work => work;
