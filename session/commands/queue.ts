import type { CommandBody, UnsavedCommand } from '../../protocol/messages';
import type { Answer, Sender } from '../hub';
import type { RunPlan } from '../run-plan';

/** One run of a `check` command. `plan` is called when the run's turn has come, and returns undefined if none is needed. */
export interface CheckWork {
  type: 'check';
  plan(): RunPlan | undefined;
}

export type Work = Extract<CommandBody, { type: 'run' | 'key' }> | CheckWork;

/** The part of a `check` command that tries mutants. Like a command on unsaved text, it may be started several times. */
export interface MutationWork {
  type: 'mutate';
  carryOut(cacheFolder: string, cancelled: AbortSignal): Promise<void>;
}

export interface UnsavedWork {
  type: 'unsaved';
  command: (UnsavedCommand | MutationWork) & { id: string };
  sender: Sender;
  receivedAt: number;
}

export interface Waiter {
  id: string;
  answer: Answer;
  sender: Sender;
}

export interface Job<Kind = Work> {
  readonly work: Kind;
  waiters: Waiter[];
}

type Waiting = (Job & { signature?: string }) | Job<UnsavedWork>;

const isUnsaved = (job: Waiting): job is Job<UnsavedWork> => job.work.type === 'unsaved';
const isOnDisk = (job: Waiting): job is Job & { signature?: string } => !isUnsaved(job);

/** The commands that wait for the watcher, in order of arrival. */
export class Queue {
  #jobs: Waiting[] = [];

  get size(): number {
    return this.#jobs.reduce((sum, job) => sum + job.waiters.length, 0);
  }

  get firstForSavedFiles(): Job | undefined {
    return this.#jobs.find(isOnDisk);
  }

  get firstUnsaved(): Job<UnsavedWork> | undefined {
    return this.#jobs.find(isUnsaved);
  }

  /**
   * Queues a command. The command joins an equal job that is already waiting, unless that would move it ahead of
   * something that changes its outcome. Two jobs are equal only if their `setting` is equal too.
   */
  add(work: Work | UnsavedWork, waiter: Waiter, setting = ''): void {
    if (work.type === 'unsaved') return void this.#jobs.push({ work, waiters: [waiter] });
    if (work.type === 'check') return void this.#jobs.push({ work, waiters: [waiter] });
    const signature = setting + JSON.stringify(work);
    const jobs = this.#jobs.filter(isOnDisk);
    const barrier = jobs.findLastIndex((job) => hasLastingEffect(job.work));
    const candidates = hasLastingEffect(work) ? jobs.slice(-1) : jobs.slice(barrier + 1);
    const toggles = work.type === 'key' && work.key === 'f';
    const equal = toggles ? undefined : candidates.find((job) => job.signature === signature);
    if (equal) equal.waiters.push(waiter);
    else this.#jobs.push({ work, signature, waiters: [waiter] });
  }

  remove(job: Waiting): void {
    this.#jobs = this.#jobs.filter((each) => each !== job);
  }

  /** Puts a job back at the front of the queue, after it was started and had to give way. */
  putFirst(job: Job<UnsavedWork>): void {
    this.#jobs.unshift(job);
  }

  /** Removes every command, and returns their waiters. */
  clear(): Waiter[] {
    return this.#jobs.splice(0).flatMap(({ waiters }) => waiters);
  }

  /** Removes one command. Its job is removed too if no other command waits for that job. */
  withdraw(id: string): Waiter | undefined {
    const waiter = this.#jobs.flatMap((job) => job.waiters).find((each) => each.id === id);
    for (const job of this.#jobs) job.waiters = job.waiters.filter((each) => each !== waiter);
    this.#jobs = this.#jobs.filter((job) => job.waiters.length > 0);
    return waiter;
  }
}

const hasLastingEffect = (work: Work): boolean =>
  work.type === 'key' || (work.type === 'run' && work.snapshots !== undefined);
