import type { AggregatedResult } from '@jest/test-result';
import { existsSync } from 'node:fs';
import { LIMITS } from '../protocol/limits';
import type { Command, FileRef, RunRequest } from '../protocol/messages';
import { hasFailure } from '../protocol/results';
import { parseFailure } from '../session/failure';
import { guarded } from '../session/guard';
import type { Answer, Sender } from '../session/hub';
import type { Session } from '../session/session';
import type { ChangeTracker } from './change-tracker';
import { CommandRun } from './command-run';
import { ENTER, type JestControls } from './jest-controls';
import { MissedSaves } from './missed-saves';
import { planOneOff, resolveRequest } from './one-off';
import { type Job, Queue } from './queue';
import { UnreachedFiles } from './reach/unreached-files';
import { cancelled, checkKey, refusal, refuse, refuseFor } from './replies';
import { RunFailure } from './run-failure';
import type { UnsavedJob } from './unsaved/unsaved-commands';
import type { UnsavedQueue } from './unsaved/unsaved-queue';
import { WatcherMemory } from './watcher-memory';

const CONTROL_KEYS = ['\u0003', '\u0004'];

type State =
  | { name: 'idle' }
  /** Jest has started a run itself, for a save or a typed key. */
  | { name: 'jest-run' }
  | { name: 'command-run'; run: CommandRun }
  /** Jest has thrown the run, and takes itself for busy from then on. */
  | { name: 'stuck'; reason: string };

/** Knows whether the watcher is busy, and gives it the next thing to do when it is not. */
export class Dispatcher {
  readonly #memory: WatcherMemory;
  readonly #queue = new Queue();
  readonly #missedSaves = new MissedSaves();
  readonly #runFailure = new RunFailure();
  /** Jest starts its first run as soon as it has loaded us. */
  #state: State = { name: 'jest-run' };
  #mayHaveDroppedFiles = false;
  /** Set during a run for a save, while reach is on. */
  #unreached?: UnreachedFiles;

  constructor(
    private readonly session: Session,
    private readonly controls: JestControls,
    private readonly changes: ChangeTracker,
    private readonly unsaved: UnsavedQueue,
  ) {
    this.#memory = new WatcherMemory(session.results);
    session.on('reported', (results) => {
      this.#runFailure.reported(results, this.#commandRun?.plan?.snapshots !== undefined);
      const isOneOff = this.#coversOnlySome;
      // Jest is about to work out `success`, which must not count the snapshot failures of earlier runs.
      queueMicrotask(() => guarded(() => this.#memory.remember(results, isOneOff)));
    });
    session.on('event', (event) => {
      if (event.type === 'run-start' && this.#isIdle) this.#state = { name: 'jest-run' };
      if (event.type === 'file-result') this.#commandRun?.fileEnded(event);
    });
  }

  command(
    command: Extract<Command, { type: 'run' | 'key' | 'cancel' }> | UnsavedJob,
    answer: Answer,
    sender: Sender,
  ): void {
    if (command.type === 'cancel') {
      if (!this.unsaved.cancel(command.command, sender)) this.#cancel(command.command);
      return answer({});
    }
    const { id } = command;
    if (this.#queue.size + this.unsaved.size >= LIMITS.queuedCommands) {
      const message = `${LIMITS.queuedCommands} commands are waiting already. Wait for their replies.`;
      return refuse([{ id, answer }], refusal('invalid', message));
    }
    if (command.type === 'run-unsaved' || command.type === 'value')
      this.unsaved.add({ id, answer, command, sender, receivedAt: performance.now() });
    else {
      const { id, ...work } = command;
      this.#queue.add(work, { id, answer });
    }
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
    if (this.#isIdle) this.#missedSaves.handled(files);
    else this.#missedSaves.note(files, affectsTests);
  }

  /** Jest is about to start a run for a change on disk, unless it is busy. */
  filesChanged(): void {
    if (!this.#isIdle) return;
    this.#jestStartedRun();
    this.#runIsForSave();
  }

  shouldRun(ref: FileRef): boolean | Promise<boolean> {
    if (this.#isIdle) this.#jestStartedRun();
    const run = this.#commandRun;
    if (!run && this.session.runsOnlyOnCommand) return false;
    const givingWay = this.unsaved.giveWay();
    if (givingWay) return givingWay.then(() => this.shouldRun(ref));
    this.session.beginRun();
    const unreached = this.#unreached;
    if (!unreached) return run?.includes(ref) ?? true;
    return Promise.resolve(this.session.pendingChanges).then(() => !unreached.skipIfCurrent(ref));
  }

  runCompleted(results: AggregatedResult): void {
    if (this.#coversOnlySome) this.#memory.restoreFailures(results);
    if (!this.#isOneOff) this.#mayHaveDroppedFiles = !results.wasInterrupted;
    this.#unreached?.printSummary();
    this.#unreached = undefined;
    this.session.endRun({ outcome: results.wasInterrupted ? 'cancelled' : 'completed' });
    const failure = this.#runFailure.take(results);
    const run = this.#commandRun;
    if (this.#state.name !== 'stuck') this.#state = { name: 'idle' };
    run?.reply(failure);
    // Jest has yet to print its key help and to note the failures.
    queueMicrotask(() => guarded(() => this.#resume(run?.heldKeys)));
  }

  runCrashed(printed: string): void {
    const error = parseFailure(printed, undefined, this.session.watchedFiles?.projects[0]?.config.rootDir);
    const reason = `Jest's watcher runs nothing more after this error. Mend it and restart Jest.\n\n${error.message}`;
    const run = this.#commandRun;
    this.#state = { name: 'stuck', reason };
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
    return run ? run.plan !== undefined : this.session.runsOnlyOnCommand;
  }

  /** Whether the run leaves out files, whose earlier failures the watcher must then not forget. */
  get #coversOnlySome(): boolean {
    return this.#isOneOff || Boolean(this.#unreached?.count);
  }

  #runIsForSave(): void {
    const { reach, results, runsOnlyOnCommand } = this.session;
    const { collectCoverage, updateSnapshot } = this.controls.config;
    const needsAll = collectCoverage || updateSnapshot === 'all';
    if (reach.isRecording && !runsOnlyOnCommand && !needsAll) this.#unreached = new UnreachedFiles(results);
  }

  #jestStartedRun(): void {
    this.#state = { name: 'jest-run' };
    this.#missedSaves.caughtUp();
  }

  #resume(heldKeys: string[] = []): void {
    this.controls.refresh();
    this.session.updateStatus({ mode: this.controls.mode });
    for (const key of heldKeys) this.typed(key);
    // A prompt that those keys have closed starts its run a moment later.
    if (heldKeys.length > 0) setImmediate(() => guarded(() => this.#next()));
    else this.#next();
  }

  #next(): void {
    const { pendingChanges } = this.session;
    if (pendingChanges) return void pendingChanges.then(() => guarded(() => this.#next()));
    if (this.unsaved.isRunning) return;
    for (let job; (this.#isIdle || this.#state.name === 'stuck') && (job = this.#queue.peek());) {
      try {
        if (this.#state.name === 'stuck') throw refusal('run-failed', this.#state.reason);
        if (!this.#start(job)) return;
      } catch (error) {
        refuseFor(job.waiters, error);
      }
      this.#queue.shift();
    }
    if (this.#isIdle && !this.session.runsOnlyOnCommand) this.#catchUp();
    if (this.#state.name === 'stuck') this.unsaved.refuseAll(refusal('run-failed', this.#state.reason));
    if (this.#isIdle) this.unsaved.startNext(() => guarded(() => this.#next()));
  }

  #catchUp(): void {
    if (this.#missedSaves.needsRun) {
      this.#start({ work: { type: 'key', key: 'enter' }, waiters: [] });
      return this.#runIsForSave();
    }
    if (!this.#mayHaveDroppedFiles) return;
    this.#mayHaveDroppedFiles = false;
    // After an undo or a checkout, Jest no longer counts a file as changed. A file that failed would stay red, and one
    // that was running just then would stay outdated.
    const { results, freshness, reach } = this.session;
    const { onlyFailures, pathPattern, namePattern } = this.controls.mode;
    // Reach also knows of users that no import leads from, which Jest does not select.
    const followsReach = reach.isRecording && !onlyFailures && !pathPattern && !namePattern;
    if (!this.controls.config.onlyChanged && !followsReach) return;
    const stale = results
      .all()
      .filter(
        (each) =>
          each.outdated &&
          (followsReach || hasFailure(each) || freshness.changedMidRun(each)) &&
          existsSync(each.file),
      );
    const files = stale.map(({ file, project }) => ({ file, project }));
    if (files.length > 0) this.#start({ work: { type: 'run', files }, waiters: [] });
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
    const run = new CommandRun(this.session.beginRun(commands, plan), waiters, isPromptOpen);
    this.#state = { name: 'command-run', run };
    return true;
  }

  #cancel(id?: string): void {
    const run = this.#commandRun;
    if (id !== undefined && !run?.isOnlyFor(id)) {
      const withdrawn = run?.withdraw(id) ?? this.#queue.withdraw(id);
      return refuse(withdrawn ? [withdrawn] : [], cancelled());
    }
    const isStoppable = () => (run ? this.#commandRun === run : this.#state.name === 'jest-run');
    if (isStoppable()) this.controls.interrupt(isStoppable);
  }
}
