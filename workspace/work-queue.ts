import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 8;

/** Runs jobs in order. It pauses after each short time slice, so that the jobs do not block the rest of the process. */
export class WorkQueue {
  #tail: Promise<void> = Promise.resolve();
  #waiting = 0;
  #sliceStart = 0;
  #disposed = false;

  constructor(private readonly onError: (error: unknown) => void) {}

  /** Queues a job. The job never starts synchronously, so all the effects of the current event are known when it runs. */
  add(job: () => void | Promise<void>): Promise<void> {
    const idle = this.#waiting++ === 0;
    return (this.#tail = this.#tail
      .then(async () => {
        if (idle || this.due) await this.pause();
        if (!this.#disposed) await job();
      })
      .catch(this.onError)
      .finally(() => this.#waiting--));
  }

  /** Whether the time slice is used up. A long job checks this in its loops: `if (queue.due) await queue.pause()`. */
  get due(): boolean {
    return performance.now() - this.#sliceStart > SLICE_MS;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.#sliceStart = performance.now();
  }

  /** Runs a generator to its end. Each `yield` is a point at which the queue may pause. */
  async finish<T>(steps: Generator<void, T>): Promise<T> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.due) await this.pause();
    }
  }

  /** Returns a function that queues `job`. Calling that function does nothing while the job is already waiting. */
  coalesced(job: () => void | Promise<void>): () => void {
    let queued = false;
    return () => {
      if (queued) return;
      queued = true;
      void this.add(() => {
        queued = false;
        return job();
      });
    };
  }

  dispose(): void {
    this.#disposed = true;
  }
}
