import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { Run } from '../runs/run';
import type { WorkQueue } from '../work-queue';
import type { TestFile } from './marks';

/** What runs have reported about a file since it was last drawn. The maps are keyed by `testKey`. */
export class Progress {
  readonly started = new Map<string, Run>();
  readonly judged = new Map<string, Run>();
  /** The run in which the whole file finished. */
  finished?: Run;
  readonly onceDrawn: ((file: TestFile) => void)[] = [];
}

/**
 * After a file is drawn, it rests for this many times as long as the drawing took. Otherwise a table of 5,000 rows
 * would be redrawn for each row.
 */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 1000;

/** The files that are waiting to be drawn. A file is queued only once, however often it is added. */
export class RedrawQueue {
  readonly #waiting = new Map<string, Progress>();
  /** For each file, a promise that resolves when the file has been drawn and its rest is over. */
  readonly #rests = new Map<string, Promise<void>>();
  /** One function for each resting file, which ends the wait and puts that file in the work queue. */
  readonly #held = new Set<() => void>();

  /** `draw` resolves to the milliseconds for which it kept the process busy. */
  constructor(
    private readonly queue: WorkQueue,
    private readonly draw: (ref: FileRef, progress: Progress) => Promise<number>,
  ) {}

  /** Queues a file. If the file is being drawn at this moment, it will be drawn once more. */
  add({ file, project }: FileRef): Progress {
    const ref = { file, project };
    const key = fileKey(ref);
    const known = this.#waiting.get(key);
    if (known) return known;
    const progress = new Progress();
    this.#waiting.set(key, progress);

    const release = () => {
      if (this.#held.delete(release)) void this.queue.add(() => this.#draw(ref, progress));
    };
    this.#held.add(release);
    const rest = this.#rests.get(key);
    if (rest) void rest.then(release);
    else release();
    return progress;
  }

  /** Runs `job` once every file that is waiting now has been drawn. Those files skip their rest. */
  afterDrawing(job: () => void = () => {}): Promise<void> {
    for (const release of this.#held) release();
    return this.queue.add(job);
  }

  async #draw(ref: FileRef, progress: Progress): Promise<void> {
    const key = fileKey(ref);
    this.#waiting.delete(key);
    const drawn = this.draw(ref, progress);
    const rest: Promise<void> = drawn
      .then(restAfter, () => undefined)
      .then(() => void (this.#rests.get(key) === rest && this.#rests.delete(key)));
    this.#rests.set(key, rest);
    await drawn;
  }
}

async function restAfter(busyMs: number): Promise<void> {
  const ms = Math.min(busyMs * REST_FACTOR, LONGEST_REST_MS);
  if (ms > 1) await new Promise((done) => setTimeout(done, ms).unref());
}
