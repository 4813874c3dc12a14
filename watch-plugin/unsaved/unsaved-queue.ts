import type { TetherError } from '../../protocol/tether-error';
import type { Sender } from '../../session/hub';
import type { Waiter } from '../queue';
import { cancelled, refuse, refuseFor } from '../replies';
import type { Received, UnsavedCommands } from './unsaved-commands';

type Job = Waiter & Received;

interface Running {
  job: Job;
  stopper: AbortController;
  ended: Promise<void>;
}

/** The commands on unsaved text. They have the workers only while Jest has no use for them. */
export class UnsavedQueue {
  #waiting: Job[] = [];
  #running?: Running;

  constructor(private readonly commands: UnsavedCommands) {}

  get size(): number {
    return this.#waiting.length;
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  add(job: Job): void {
    this.#waiting.push(job);
  }

  /** Calls `onEnd` when the workers are free again. */
  startNext(onEnd: () => void): void {
    this.#waiting = this.#waiting.filter(({ sender }) => !sender.gone.aborted);
    const job = this.#running ? undefined : this.#waiting.shift();
    if (!job) return;
    const stopper = new AbortController();
    const stop = () => stopper.abort(cancelled());
    job.sender.gone.addEventListener('abort', stop);
    const ended = this.commands
      .carryOut(job, stopper.signal)
      .then(
        (outcome) => job.answer(outcome),
        (error: unknown) =>
          error === GIVING_WAY ? void this.#waiting.unshift(job) : refuseFor([job], error),
      )
      .then(() => {
        job.sender.gone.removeEventListener('abort', stop);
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

  /** Without an id, it stops the one that is under way if that is the sender's own. Returns whether it found one. */
  cancel(id: string | undefined, sender: Sender): boolean {
    const running = this.#running;
    if (running && (id === undefined ? running.job.sender === sender : running.job.id === id)) {
      // A command that has given way to Jest is queued again, and must be withdrawn from there.
      if (running.stopper.signal.reason === GIVING_WAY)
        void running.ended.then(() => this.cancel(running.job.id, sender));
      running.stopper.abort(cancelled());
      return true;
    }
    const withdrawn = this.#waiting.filter((job) => job.id === id);
    this.#waiting = this.#waiting.filter((job) => job.id !== id);
    refuse(withdrawn, cancelled());
    return withdrawn.length > 0;
  }

  refuseAll(error: TetherError): void {
    refuse(this.#waiting.splice(0), error);
  }
}

const GIVING_WAY = new Error('Jest has a run of its own.');
