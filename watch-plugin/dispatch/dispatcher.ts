import type { AggregatedResult } from '@jest/test-result';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { Environments } from '../../features/records/watcher/environments';
import { RunningUnsavedCommand } from '../../features/unsaved/watcher/running-command';
import type { UnsavedCommands } from '../../features/unsaved/watcher/unsaved-commands';
import { LIMITS } from '../../protocol/limits';
import type { Command, FileRef } from '../../protocol/messages';
import { isUnsavedCommand } from '../../protocol/unsaved-text';
import { ENTER, type JestControls } from '../../session/commands/jest-controls';
import { planOneOff } from '../../session/commands/one-off';
import { type Job, Queue, type UnsavedWork, type Waiter, type Work } from '../../session/commands/queue';
import { cancelled, checkKey, refusal, refuse, refuseFor } from '../../session/commands/replies';
import { guarded } from '../../session/guard';
import type { Answer, Sender } from '../../session/hub';
import { parseFailure } from '../../session/results/translate';
import type { RunPlan } from '../../session/run-plan';
import type { Session } from '../../session/session';
import { CommandRun } from './command-run';
import { LookGate } from './look-gate';
import { ProjectReporters } from './project-reporters';
import { RunReplacement, RunProgress } from './replacement';
import { resolveRequest } from './resolve-request';
import { RunFailure } from './run-failure';
import { NO_SAVE_RUNS, type SaveRuns, TerminalSaveRuns } from './save-runs';
import { WatcherMemory } from './watcher-memory';

const CONTROL_KEYS = ['\u0003', '\u0004'];

/**
 * How long to wait for a run to stop. Jest can stop a run only between test files or in workers, so a hook or a test in
 * Jest's own process can hold up the run for ever.
 */
const STOP_LIMIT_MS = 10_000;
const DOES_NOT_STOP =
  "Jest's run does not stop. Its globalSetup, its globalTeardown or a test in Jest's own process has not ended. Restart Jest, or wait for that.";

type State =
  | { name: 'idle' }
  /** Jest has started a run itself, for a save or a typed key. */
  | { name: 'jest-run' }
  | { name: 'command-run'; run: CommandRun }
  /** The run has thrown an error, and Jest considers itself busy from then on. */
  | { name: 'stuck' };

/**
 * Tracks whether the watcher is busy, and gives it the next thing to do when it is idle.
 *
 * Commands on saved files go first, in order of arrival. Next come the runs that make up for earlier saves. Commands on
 * unsaved text go last, and give way if Jest starts a run of its own.
 */
export class Dispatcher {
  readonly #memory: WatcherMemory;
  readonly #queue = new Queue();
  readonly #progress = new RunProgress();
  readonly #replacement: RunReplacement;
  readonly #saveRuns: SaveRuns;
  readonly #lookGate: LookGate;
  readonly #runFailure = new RunFailure();
  /** Absent in a terminal, where the reporters see every run. */
  readonly #reporters?: ProjectReporters;
  /** Jest starts its first run as soon as it has loaded us. */
  #state: State = { name: 'jest-run' };
  /**
   * The command on unsaved text that is in progress. Jest knows nothing of that command, and so may start a run
   * meanwhile.
   */
  #unsavedCommand?: RunningUnsavedCommand;
  #stopTimer?: NodeJS.Timeout;

  constructor(
    private readonly session: Session,
    private readonly controls: JestControls,
    private readonly changes: ChangeTracker,
    private readonly unsaved: UnsavedCommands,
    private readonly environments: Environments,
  ) {
    this.#memory = new WatcherMemory(session.results);
    this.#replacement = new RunReplacement(session, changes, this.#progress);
    this.#saveRuns = session.policy.runsOnSave
      ? new TerminalSaveRuns(session, controls, changes)
      : NO_SAVE_RUNS;
    if (!session.policy.runsOnSave) this.#reporters = new ProjectReporters(controls.config);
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

  /** A description of what the watcher is busy with, to show to the user. */
  get activity(): string | undefined {
    if (!this.session.run && !this.#commandRun) return this.#unsavedCommand?.activity;
    const names = this.#commandRun?.senders.map(({ name }) => name).join(' and ');
    const run = names ? `a run for ${names}` : 'a run that the watcher has started itself';
    return this.#progress.describe(run, this.session.hello.rootDir);
  }

  /** Whether no run is in progress or waiting. */
  get isIdleWithEmptyQueue(): boolean {
    return this.#isIdle && !this.#unsavedCommand && this.#queue.size === 0;
  }

  command(
    command: (Work & { id: string }) | Extract<Command, { type: 'cancel' }> | UnsavedWork['command'],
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
    if (command.type === 'mutate' || isUnsavedCommand(command)) {
      this.#queue.add({ type: 'unsaved', command, sender, receivedAt: performance.now() }, waiter);
      const run = this.#commandRun;
      if (run && this.#replacement.isDueAfterTyping(run, command, sender)) this.#interrupt('replaced');
    } else this.#queue.add(workOf(command), waiter, this.environments.keyOf(sender));
    this.#lookGate.close();
    this.#startNext();
  }

  typed(key: string): void {
    const heldKeys = this.#commandRun?.heldKeys;
    if (heldKeys && !CONTROL_KEYS.includes(key)) return void heldKeys.push(key);
    const wasIdle = this.#isIdle;
    const startsRun = [ENTER, 'a', 'o', 'f', 'c'].includes(key) || (key === 'u' && this.#memory.offersUpdate);
    if (this.controls.type(key) && startsRun && wasIdle) this.#jestStartedRun();
  }

  /** Call just before Jest reacts to the same change. Jest reacts only if it is idle. */
  saved(files: string[], affectsTests: boolean): void {
    this.#saveRuns.saved(files, { affectsTests, isJestIdle: this.#isIdle });
  }

  /** Call after a change on disk. Jest is about to start a run for that change, unless it is busy. */
  filesChanged(): void {
    if (!this.#isIdle) return;
    this.#jestStartedRun();
    this.#saveRuns.runIsForSave();
  }

  shouldRun(ref: FileRef): boolean | Promise<boolean> {
    if (this.#isIdle) this.#jestStartedRun();
    const run = this.#commandRun;
    if (!run && !this.#saveRuns.allowsJestsRuns) return false;
    const givingWay = this.#unsavedCommand?.giveWay();
    if (givingWay) return givingWay.then(() => this.shouldRun(ref));
    this.session.beginRun();
    return this.#saveRuns.needs(ref) ?? run?.includes(ref) ?? true;
  }

  runCompleted(results: AggregatedResult): void {
    const { wasInterrupted } = results;
    const run = this.#commandRun;
    const coversOnlySome = this.#coversOnlySome;
    this.#reporters?.leaveOut();
    this.#saveRuns.runCompleted(results, this.#isOneOff);
    if (coversOnlySome) this.#memory.restoreFailures(results);
    this.#lookGate.close();
    this.session.endRun({ outcome: wasInterrupted ? 'cancelled' : 'completed' });
    const { failure, mayConcernAnyFile } = this.#runFailure.take(results);
    this.changes.runClosed(mayConcernAnyFile);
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
    // Jest has yet to print its key help and to record the failures, so the next run must wait until it has.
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
    this.changes.runClosed(true);
    run?.reply(error.message);
    this.#startNext();
  }

  get #isIdle(): boolean {
    return this.#state.name === 'idle';
  }

  get #commandRun(): CommandRun | undefined {
    return this.#state.name === 'command-run' ? this.#state.run : undefined;
  }

  /**
   * Whether the run must leave the watcher's state as it was, as a click does. That includes the empty run that Jest
   * starts for each save in a watcher that runs only on command.
   */
  get #isOneOff(): boolean {
    const run = this.#commandRun;
    return run ? run.plan !== undefined : !this.#saveRuns.allowsJestsRuns;
  }

  /**
   * Whether the run leaves out some test files. The watcher must then not forget the earlier failures of those files.
   */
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
    // If those keys have closed a prompt, the prompt starts its run a moment later.
    if (heldKeys.length > 0) setImmediate(() => guarded(() => this.#startNext()));
    else this.#startNext();
  }

  /**
   * Starts the next piece of work if the watcher is idle. It first waits for the looks at the disk that are already
   * due, but not for later ones, because a file that keeps changing would then hold up every command.
   */
  #startNext(hasWaited = false): void {
    const { pending } = this.changes.looks;
    if (pending && !hasWaited) return void pending.then(() => guarded(() => this.#startNext(true)));
    if (this.#unsavedCommand) return;
    const { stuck } = this.session.status;
    if (stuck) refuse(this.#queue.clear(), refusal('run-failed', stuck));
    for (let job; this.#isIdle && (job = this.#queue.firstForSavedFiles);) {
      try {
        if (this.environments.enter(job.waiters[0]?.sender)) this.#lookGate.close();
        const look = this.#lookGate.before(job.work);
        if (look) return void look.then(() => guarded(() => this.#startNext(true)));
        if (!this.#start(job)) return;
      } catch (error) {
        refuseFor(job.waiters, error);
      }
      this.#queue.remove(job);
    }
    const work = this.#isIdle && this.#saveRuns.nextWork();
    if (work) this.#start({ work, waiters: [] });
    if (work && work.type === 'key') this.#saveRuns.runIsForSave();
    const unsavedJob = this.#isIdle && this.#queue.firstUnsaved;
    if (unsavedJob) this.#startUnsaved(unsavedJob);
  }

  #startUnsaved(job: Job<UnsavedWork>): void {
    if (this.environments.enter(job.work.sender)) return this.#startNext();
    this.#queue.remove(job);
    this.#unsavedCommand = new RunningUnsavedCommand(job, this.unsaved, (hasGivenWay) => {
      this.#unsavedCommand = undefined;
      if (hasGivenWay) this.#queue.putFirst(job);
      guarded(() => this.#startNext());
    });
  }

  /** Starts a job. Returns false if Jest turns out to be busy with a run that we had not noticed yet. */
  #start({ work, waiters }: Job): boolean {
    const { isPromptOpen } = this.controls.refresh();
    let plan: RunPlan | undefined;
    if (work.type === 'key') {
      checkKey(work.key, { offersUpdate: this.#memory.offersUpdate, rootDir: this.session.hello.rootDir });
      this.controls.pressWatchKey(work.key);
      this.#jestStartedRun();
    } else {
      plan = work.type === 'check' ? work.plan() : resolveRequest(work, this.changes, this.session);
      if (!plan) {
        for (const { answer } of waiters) answer({});
        return true;
      }
      const accepted = this.controls.startOneOff(planOneOff(plan, this.session, this.controls.config));
      this.#state = { name: 'jest-run' };
      if (!accepted) return false;
    }
    // Jest creates the reporters only after it has found the test files, which takes at least a turn of the event loop.
    this.#reporters?.include();
    const commands = waiters.map(({ id }) => id);
    const isAutomatic = waiters.length === 0 || (plan?.automatic === true && !plan.snapshots);
    const run = new CommandRun(this.session.beginRun(commands, plan), waiters, isPromptOpen, isAutomatic);
    this.#state = { name: 'command-run', run };
    return true;
  }

  /**
   * Makes a waiter whose command is cancelled when its client disconnects. A run that several clients share ends when
   * the last of them has gone.
   */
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
    if (this.#unsavedCommand?.cancel(id)) return this.#unsavedCommand.ended.then(() => true);
    if (id === undefined && this.#isIdle) return this.#cancelHeldJob();
    const run = this.#commandRun;
    if (id === undefined || run?.isOnlyFor(id)) return this.#interrupt('cancelled');
    const withdrawn = run?.withdraw(id) ?? this.#queue.withdraw(id);
    refuse(withdrawn ? [withdrawn] : [], cancelled());
    return withdrawn !== undefined;
  }

  /**
   * Cancels the first queued job if it waits only for a look at the disk, because its sender sees it as already
   * running. The look may itself be waiting for a transformer that hangs, so the compiler is cancelled too.
   */
  #cancelHeldJob(): boolean {
    const job = this.changes.looks.pending && this.#queue.firstForSavedFiles;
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

  /**
   * Reports that the run does not stop. The run stays open, because it may still end. Until then, commands are refused
   * rather than kept waiting.
   */
  #stopIsOverdue(): void {
    this.session.updateStatus({ stuck: DOES_NOT_STOP });
    this.#commandRun?.refuseAll(refusal('run-failed', DOES_NOT_STOP));
    this.#startNext();
  }

  #forgetStop(): void {
    clearTimeout(this.#stopTimer);
    this.#stopTimer = undefined;
  }

  /** Passes the files that a replaced run did not finish to whoever starts the next run. */
  #handOver(run: CommandRun): void {
    const unfinished = this.#replacement.unfinishedIn(run);
    if (run.senders.length > 0) run.replyReplaced(unfinished);
    else this.#saveRuns.replaced(run.plan && unfinished);
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- equal commands differ only in their ids
const workOf = ({ id, ...work }: Work & { id: string }): Work => work;
