import type { TetherError } from '../../protocol/tether-error';
import type { Waiter } from '../queue';
import { cancelled, refuse, refuseFor } from '../replies';
import type { Received, UnsavedCommands } from './unsaved-commands';

type Job = Waiter & Received;

interface Running {
  job: Job;
  stopper: AbortController;
  ended: Promise<void>;
  isCancelled?: boolean;
}

/** The commands on unsaved text. They have the workers only while Jest has no use for them. */
export class UnsavedQueue {
  #waiting: Job[] = [];
  #running?: Running;

  constructor(private readonly commands: UnsavedCommands) {}

  get size(): number {
    return this.#waiting.length;
  }

  get nextSender(): Job['sender'] | undefined {
    return this.#waiting[0]?.sender;
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** The command that is under way, in words for people. */
  get activity(): string | undefined {
    const job = this.#running?.job;
    if (!job) return undefined;
    return job.command.type === 'value'
      ? `a run for the values that ${job.sender.name} has asked for`
      : `a run on the unsaved text of ${job.sender.name}`;
  }

  add(job: Job): void {
    this.#waiting.push(job);
  }

  /** Calls `onEnd` when the workers are free again. */
  startNext(onEnd: () => void): void {
    const job = this.#running ? undefined : this.#waiting.shift();
    if (!job) return;
    const stopper = new AbortController();
    const ended = this.commands
      .carryOut(job, stopper.signal)
      .then(
        (outcome) => job.answer(outcome),
        (error: unknown) => {
          if (this.#running?.isCancelled) refuse([job], cancelled());
          else if (error === GIVING_WAY) this.#waiting.unshift(job);
          else refuseFor([job], error);
        },
      )
      .then(() => {
        this.#running = undefined;
        onEnd();
      });
    this.#running = { job, stopper, ended };
  }

  /** Stops the command that is under way, which starts again later. Resolves when the workers are free. */
  giveWay(): Promise<void> | undefined {
    this.#running?.stopper.abort(GIVING_WAY);
    return this.#running?.ended;
  }

  /** Without an id, it stops the command that is under way. Where it finds one, it resolves when that has ended. */
  cancel(id: string | undefined): Promise<void> | undefined {
    const running = this.#running;
    if (running && (id === undefined || running.job.id === id)) {
      // Jest's own run is the one that is meant.
      if (id === undefined && running.stopper.signal.reason === GIVING_WAY) return undefined;
      running.isCancelled = true;
      running.stopper.abort(cancelled());
      return running.ended;
    }
    const withdrawn = this.#waiting.filter((job) => job.id === id);
    this.#waiting = this.#waiting.filter((job) => job.id !== id);
    refuse(withdrawn, cancelled());
    return withdrawn.length > 0 ? Promise.resolve() : undefined;
  }

  refuseAll(error: TetherError): void {
    refuse(this.#waiting.splice(0), error);
  }
}

const GIVING_WAY = new Error('Jest has a run of its own.');
