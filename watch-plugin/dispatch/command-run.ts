import type { FileRef, FileResultEvent, RunRequest } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { TetherError } from '../../protocol/tether-error';
import type { Waiter } from '../../session/commands/queue';
import { answersRequest, refuse, refusalAfterRun } from '../../session/commands/replies';
import type { Sender } from '../../session/hub';
import type { JestRun } from '../../session/session';

/** A run that the plugin has started, and the commands that wait for its end. */
export class CommandRun {
  /**
   * The keys typed into an open prompt during the run. They are held back, because Jest would drop the run that they
   * ask for.
   */
  readonly heldKeys?: string[];
  /**
   * The run's test files, each as a path or as a key of path and project. This is undefined if Jest picks the files.
   */
  readonly #files?: Set<string>;
  #waiters: Waiter[];
  #hasMatch = false;
  /**
   * Why the run is being stopped. A user's cancel overrides `replaced`, because nothing may run in place of a cancelled
   * run.
   */
  stopReason?: 'cancelled' | 'replaced';

  constructor(
    private readonly run: JestRun,
    waiters: Waiter[],
    isPromptOpen: boolean,
    /** Whether an edit caused this run, so that a newer edit may replace it. */
    readonly isAutomatic: boolean,
  ) {
    this.#waiters = waiters;
    this.heldKeys = isPromptOpen ? [] : undefined;
    const files = run.plan?.files?.map(({ file, project }) =>
      project === undefined ? file : fileKey({ file, project }),
    );
    this.#files = files && new Set(files);
  }

  get plan(): RunRequest | undefined {
    return this.run.plan;
  }

  /** The clients that wait for this run. No client waits for a run that the plugin adds after a save. */
  get senders(): Sender[] {
    return [...new Set(this.#waiters.map(({ sender }) => sender))];
  }

  includes(ref: FileRef): boolean {
    return !this.#files || this.#files.has(ref.file) || this.#files.has(fileKey(ref));
  }

  fileEnded(result: FileResultEvent): void {
    if (this.plan && result.run === this.run.id) this.#hasMatch ||= answersRequest(result, this.plan);
  }

  isOnlyFor(command: string): boolean {
    return this.#waiters.length === 1 && this.#waiters[0]?.id === command;
  }

  withdraw(command: string): Waiter | undefined {
    const waiter = this.#waiters.find(({ id }) => id === command);
    this.#waiters = this.#waiters.filter((each) => each !== waiter);
    return waiter;
  }

  /** Replies to the waiting commands. Call after the run's end has been published. */
  reply(failure?: string): void {
    const error = refusalAfterRun(this.run, this.#hasMatch);
    if (error) refuse(this.#waiters, error, this.run.id);
    else for (const { answer } of this.#waiters) answer({ run: this.run.id, failure });
  }

  refuseAll(error: TetherError): void {
    refuse(this.#waiters.splice(0), error, this.run.id);
  }

  replyReplaced(unfinished: FileRef[]): void {
    const error = { code: 'cancelled', message: 'A newer edit has replaced this run.' };
    for (const { answer } of this.#waiters) answer({ run: this.run.id, error, unfinished });
  }
}
