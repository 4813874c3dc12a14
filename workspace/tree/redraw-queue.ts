import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { Run } from '../runs/run';
import type { WorkQueue } from '../work-queue';
import type { TestFile } from './marks';

/** What runs have reported of a file since it was last drawn. Tests go by their `testKey`. */
export class Progress {
  readonly started = new Map<string, Run>();
  readonly judged = new Map<string, Run>();
  /** The run in which the whole file finished. */
  finished?: Run;
  readonly onceDrawn: ((file: TestFile) => void)[] = [];
}

/** A file rests this many times as long as it took to draw, or a table of 5,000 rows would be redrawn for each row. */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 1000;

/** The files that wait to be drawn. Each waits once, however often it is asked for. */
export class RedrawQueue {
  readonly #waiting = new Map<string, Progress>();
  /** Resolves when the file has been drawn and has had its rest. */
  readonly #rests = new Map<string, Promise<void>>();
  /** Each puts one resting file in the work queue. */
  readonly #held = new Set<() => void>();

  /** `draw` resolves to the milliseconds for which it kept the process busy. */
  constructor(
    private readonly queue: WorkQueue,
    private readonly draw: (ref: FileRef, progress: Progress) => Promise<number>,
  ) {}

  /** A file that is being drawn just now is drawn once more. */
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

  /** Runs `job` once every file that is waiting now has been drawn, with no rest for any. */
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
