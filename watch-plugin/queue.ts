import type { CommandBody } from '../protocol/messages';
import type { Answer, Sender } from '../session/hub';

export type Work = Extract<CommandBody, { type: 'run' | 'key' }>;

export interface Waiter {
  id: string;
  answer: Answer;
  sender: Sender;
}

export interface Job {
  readonly work: Work;
  waiters: Waiter[];
}

/** The commands that wait for the watcher, in order of arrival. */
export class Queue {
  #jobs: (Job & { signature: string })[] = [];

  get size(): number {
    return this.#jobs.reduce((sum, job) => sum + job.waiters.length, 0);
  }

  /** Joins an equal job, unless that would move the command ahead of something that changes its outcome. `setting` must be equal too. */
  add(work: Work, waiter: Waiter, setting = ''): void {
    const signature = setting + JSON.stringify(work);
    const barrier = this.#jobs.findLastIndex((job) => hasLastingEffect(job.work));
    const candidates = hasLastingEffect(work) ? this.#jobs.slice(-1) : this.#jobs.slice(barrier + 1);
    const toggles = work.type === 'key' && work.key === 'f';
    const equal = toggles ? undefined : candidates.find((job) => job.signature === signature);
    if (equal) equal.waiters.push(waiter);
    else this.#jobs.push({ work, signature, waiters: [waiter] });
  }

  peek(): Job | undefined {
    return this.#jobs[0];
  }

  shift(): Job | undefined {
    return this.#jobs.shift();
  }

  /** Takes one command out, and its job with it if nobody else waits for that. */
  withdraw(id: string): Waiter | undefined {
    const waiter = this.#jobs.flatMap((job) => job.waiters).find((each) => each.id === id);
    for (const job of this.#jobs) job.waiters = job.waiters.filter((each) => each !== waiter);
    this.#jobs = this.#jobs.filter((job) => job.waiters.length > 0);
    return waiter;
  }
}

const hasLastingEffect = (work: Work): boolean => work.type === 'key' || work.snapshots !== undefined;
