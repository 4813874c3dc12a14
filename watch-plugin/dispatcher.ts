import type { AggregatedResult } from '@jest/test-result';
import { existsSync } from 'node:fs';
import { LIMITS } from '../protocol/limits';
import type { Command, FileRef, RunRequest } from '../protocol/messages';
import { fileKey, hasFailure } from '../protocol/results';
import { messageOf, TetherError } from '../protocol/tether-error';
import { parseFailure } from '../session/failure';
import { guarded } from '../session/guard';
import type { Answer } from '../session/hub';
import type { Run, Session } from '../session/session';
import type { ChangeTracker } from './change-tracker';
import { ENTER, type JestControls } from './jest-controls';
import { MissedSaves } from './missed-saves';
import { planOneOff, resolveRequest } from './one-off';
import { type Job, Queue, type Waiter } from './queue';
import { answersRequest, cancelled, checkKey, refusal, whyUnanswered } from './verdict';
import { WatcherMemory } from './watcher-memory';

const CONTROL_KEYS = ['\u0003', '\u0004'];

/** A run that we started. */
interface Active {
  waiters: Waiter[];
  run: Run;
  /** The files of a one-off run, by path alone or by path and project. Absent: whatever Jest picks. */
  files?: Set<string>;
  hasMatch: boolean;
  /** Keys typed into a prompt meanwhile. Jest would drop the run that they ask for. */
  heldKeys?: string[];
}

/** Knows whether the watcher is busy, and gives it the next thing to do when it is not. */
export class Dispatcher {
  readonly #session: Session;
  readonly #controls: JestControls;
  readonly #changes: ChangeTracker;
  readonly #memory: WatcherMemory;
  readonly #queue = new Queue();
  readonly #missedSaves = new MissedSaves();
  /** Jest starts its first run as soon as it has loaded us. */
  #isBusy = true;
  #active?: Active;
  #mayHaveDroppedFiles = false;

  constructor(session: Session, controls: JestControls, changes: ChangeTracker) {
    this.#session = session;
    this.#controls = controls;
    this.#changes = changes;
    this.#memory = new WatcherMemory(session.results);
    session.on('reported', (results) => this.#memory.remember(results, this.#isOneOff));
    session.on('event', (event) => {
      if (event.type === 'run-start') this.#isBusy = true;
      const active = this.#active;
      if (event.type === 'file-result' && active?.run.plan && event.run === active.run.id) {
        active.hasMatch ||= answersRequest(event, active.run.plan);
      }
    });
  }

  command(command: Command, answer: Answer): void {
    if (command.type === 'cancel') {
      this.#cancel(command.command);
      return answer({});
    }
    const { id, ...work } = command;
    if (this.#queue.size >= LIMITS.queuedCommands) {
      const message = `${LIMITS.queuedCommands} commands are waiting already. Wait for their replies.`;
      return reply([{ id, answer }], refusal('invalid', message));
    }
    this.#queue.add(work, { id, answer });
    this.#next();
  }

  typed(key: string): void {
    const heldKeys = this.#active?.heldKeys;
    if (heldKeys && !CONTROL_KEYS.includes(key)) return void heldKeys.push(key);
    const wasBusy = this.#isBusy;
    const startsRun = [ENTER, 'a', 'o', 'f', 'c'].includes(key) || (key === 'u' && this.#memory.offersUpdate);
    if (this.#controls.type(key) && startsRun && !wasBusy) this.#jestStartedRun();
  }

  /** Call just before Jest reacts to the same change, which it does only if it is idle. */
  saved(files: string[], affectsTests: boolean): void {
    if (this.#isBusy) this.#missedSaves.note(files, affectsTests);
    else this.#missedSaves.handled(files);
  }

  /** Jest is about to start a run for a change on disk, unless it is busy. */
  filesChanged(): void {
    if (!this.#isBusy) this.#jestStartedRun();
  }

  shouldRun(ref: FileRef): boolean {
    if (!this.#isBusy) this.#jestStartedRun();
    const active = this.#active;
    if (!active && this.#session.hello.owner) return false;
    this.#session.beginRun();
    return !active?.files || active.files.has(ref.file) || active.files.has(fileKey(ref));
  }

  runCompleted(results: AggregatedResult): void {
    if (this.#isOneOff) this.#memory.restoreFailures(results);
    else this.#mayHaveDroppedFiles = !results.wasInterrupted;
    this.#session.endRun({ outcome: results.wasInterrupted ? 'cancelled' : 'completed' });
    const active = this.#finishActive();
    this.#isBusy = false;
    // Jest has yet to print its key help and to note the failures.
    queueMicrotask(() => guarded(() => this.#resume(active?.heldKeys)));
  }

  runCrashed(printed: string): void {
    const error = parseFailure(printed, undefined, this.#session.workspace?.projects[0]?.config.rootDir);
    const stuck = `Jest's watcher runs nothing more after this error. Mend it and restart Jest.\n\n${error.message}`;
    if (!this.#active) this.#session.beginRun();
    this.#session.updateStatus({ stuck });
    this.#session.endRun({ outcome: 'failed', error });
    this.#finishActive();
    this.#next();
  }

  /** An editor's own watcher answers a save with an empty run, which must leave as little trace as a click. */
  get #isOneOff(): boolean {
    return this.#active ? this.#active.run.plan !== undefined : this.#session.hello.owner !== undefined;
  }

  #jestStartedRun(): void {
    this.#isBusy = true;
    this.#missedSaves.caughtUp();
  }

  #finishActive(): Active | undefined {
    const active = this.#active;
    this.#active = undefined;
    if (active) reply(active.waiters, whyUnanswered(active.run, active.hasMatch), active.run.id);
    return active;
  }

  #resume(heldKeys: string[] = []): void {
    this.#controls.look();
    this.#session.updateStatus({ mode: this.#controls.mode });
    for (const key of heldKeys) this.typed(key);
    // A prompt that those keys have closed starts its run a moment later.
    if (heldKeys.length > 0) setImmediate(() => guarded(() => this.#next()));
    else this.#next();
  }

  #next(): void {
    const { stuck } = this.#session.status;
    for (let job; (stuck || !this.#isBusy) && (job = this.#queue.peek());) {
      try {
        if (stuck) throw refusal('run-failed', stuck);
        if (!this.#start(job)) return;
      } catch (error) {
        reply(job.waiters, error instanceof TetherError ? error : refusal('run-failed', messageOf(error)));
      }
      this.#queue.shift();
    }
    if (!this.#isBusy && !this.#session.hello.owner) this.#catchUp();
  }

  #catchUp(): void {
    if (this.#missedSaves.isOwed)
      return void this.#start({ work: { type: 'key', key: 'enter' }, waiters: [] });
    if (!this.#mayHaveDroppedFiles) return;
    this.#mayHaveDroppedFiles = false;
    // After an undo or a checkout, a file is no longer among the changed ones. One that failed would stay red, and one
    // that was running just then would never get the run that a save is owed.
    if (!this.#controls.config.onlyChanged) return;
    const { results, freshness } = this.#session;
    const stale = results
      .all()
      .filter(
        (each) =>
          each.outdated && (hasFailure(each) || freshness.changedMidRun(each)) && existsSync(each.file),
      );
    const files = stale.map(({ file, project }) => ({ file, project }));
    if (files.length > 0) this.#start({ work: { type: 'run', files }, waiters: [] });
  }

  /** Returns false if Jest turns out to be busy with a run that we had not noticed yet. */
  #start({ work, waiters }: Job): boolean {
    const { isPromptOpen } = this.#controls.look();
    let plan: RunRequest | undefined;
    if (work.type === 'key') {
      checkKey(work.key, { offersUpdate: this.#memory.offersUpdate, rootDir: this.#session.hello.rootDir });
      this.#controls.pressWatchKey(work.key);
      this.#jestStartedRun();
    } else {
      plan = resolveRequest(work, this.#changes);
      const accepted = this.#controls.startOneOff(planOneOff(plan, this.#session, this.#controls.config));
      this.#isBusy = true;
      if (!accepted) return false;
    }
    const commands = waiters.map(({ id }) => id);
    const files = plan?.files?.map(({ file, project }) =>
      project === undefined ? file : fileKey({ file, project }),
    );
    this.#active = {
      waiters,
      run: this.#session.beginRun(commands, plan),
      files: files && new Set(files),
      hasMatch: false,
      heldKeys: isPromptOpen ? [] : undefined,
    };
    return true;
  }

  #cancel(id?: string): void {
    const active = this.#active;
    if (id !== undefined) {
      const running = active?.waiters.find((waiter) => waiter.id === id);
      const othersWait = active && running && active.waiters.length > 1;
      if (othersWait) active.waiters = active.waiters.filter((waiter) => waiter !== running);
      if (!running || othersWait) {
        const withdrawn = running ?? this.#queue.withdraw(id);
        return reply(withdrawn ? [withdrawn] : [], cancelled());
      }
    }
    const isStoppable = () => this.#isBusy && this.#active === active && !this.#session.status.stuck;
    if (isStoppable()) this.#controls.interrupt(isStoppable);
  }
}

function reply(waiters: Waiter[], error?: TetherError, run?: number): void {
  for (const { answer } of waiters)
    answer({ run, error: error && { code: error.code, message: error.message } });
}
