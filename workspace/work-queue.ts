import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 8;

/** Runs jobs in order, in slices short enough that the rest of the process never waits for them. */
export class WorkQueue {
  #tail: Promise<void> = Promise.resolve();
  #waiting = 0;
  #sliceStart = 0;
  #disposed = false;

  constructor(private readonly onError: (error: unknown) => void) {}

  /** Never starts the job at once, so all that one event causes is known by the time it runs. */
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

  /** A long job checks this in its loops: `if (queue.due) await queue.pause()`. */
  get due(): boolean {
    return performance.now() - this.#sliceStart > SLICE_MS;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.#sliceStart = performance.now();
  }

  /** Runs a long computation to its end, with pauses where it yields. */
  async finish<T>(steps: Generator<void, T>): Promise<T> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.due) await this.pause();
    }
  }

  /** Returns a trigger for `job` that does nothing while an earlier call still waits its turn. */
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
