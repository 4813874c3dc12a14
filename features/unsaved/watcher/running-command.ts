import type { Job, UnsavedWork } from '../../../session/commands/queue';
import { cancelled, refuseFor } from '../../../session/commands/replies';
import type { UnsavedCommands } from './unsaved-commands';

const GIVING_WAY = new Error('Jest has a run of its own.');

/** A command on unsaved text that is in progress. It may use the workers only while Jest does not need them. */
export class RunningUnsavedCommand {
  /** Resolves when the workers are free again. */
  readonly ended: Promise<void>;
  readonly #stopper = new AbortController();
  #isCancelled = false;

  /**
   * Starts the job. `onEnd` is told whether the job gave way to a run of Jest's own, in which case it must be started
   * again.
   */
  constructor(
    private readonly job: Job<UnsavedWork>,
    commands: UnsavedCommands,
    onEnd: (hasGivenWay: boolean) => void,
  ) {
    const failed = (error: unknown) => {
      if (error === GIVING_WAY && !this.#isCancelled) return true;
      refuseFor(job.waiters, this.#isCancelled ? cancelled() : error);
      return false;
    };
    this.ended = commands
      .carryOut(job.work, this.#stopper.signal)
      .then((outcome) => (job.waiters.forEach(({ answer }) => answer(outcome)), false), failed)
      .then(onEnd);
  }

  /** A description of this command, to show to the user. */
  get activity(): string {
    const {
      command,
      sender: { name },
    } = this.job.work;
    return {
      'run-unsaved': `a run on the unsaved text of ${name}`,
      value: `a run for the values that ${name} has asked for`,
      mutate: `the mutants that ${name} has asked for`,
      record: `a recording that ${name} has asked for`,
    }[command.type];
  }

  giveWay(): Promise<void> {
    this.#stopper.abort(GIVING_WAY);
    return this.ended;
  }

  /**
   * Cancels this command if `id` names it, and returns whether it did. Without an id, the command is cancelled unless
   * it is giving way to a run of Jest's own.
   */
  cancel(id: string | undefined): boolean {
    if (id === undefined ? this.#stopper.signal.reason === GIVING_WAY : id !== this.job.work.command.id)
      return false;
    this.#isCancelled = true;
    this.#stopper.abort(cancelled());
    return true;
  }
}
