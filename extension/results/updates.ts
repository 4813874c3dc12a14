import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { WorkQueue } from '../work-queue';
import type { Sheet } from './sheet';

/** What runs have said of a file since it was last shown. */
export interface News {
  /** The tests with a fresh verdict, by key. */
  judged: Map<string, Sheet>;
  started: Map<string, Sheet>;
  /** The run in which the file finished. */
  finished?: Sheet;
}

/** A file rests this many times as long as it took to show, or a table of 5,000 rows would be redrawn for each row. */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 1000;

/** The files that wait to be shown. Each is in the queue once, however often it is asked for. */
export class Updates {
  readonly #pending = new Map<string, News>();
  readonly #restsUntil = new Map<string, number>();
  /** Each puts one resting file in the queue. */
  readonly #held = new Set<() => void>();

  #showing?: string;
  /** A request for the file that is being shown, whose rest is not known yet. */
  #afterShowing?: () => void;

  /** `show` must call `takeNews` once. Requests until then are merged into it. */
  constructor(
    private readonly queue: WorkQueue,
    private readonly show: (ref: FileRef, takeNews: () => News) => Promise<void>,
  ) {}

  request({ file, project }: FileRef): News {
    const ref = { file, project };
    const key = fileKey(ref);
    const known = this.#pending.get(key);
    if (known) return known;
    const news = { judged: new Map(), started: new Map() };
    this.#pending.set(key, news);

    const release = () => {
      if (this.#held.delete(release)) void this.queue.add(() => this.#run(ref, news));
    };
    this.#held.add(release);
    if (this.#showing === key) this.#afterShowing = release;
    else this.#releaseAfterRest(key, release);
    return news;
  }

  /** Puts the resting files in the queue now, ahead of whatever is added next. */
  flush(): void {
    for (const release of this.#held) release();
  }

  #releaseAfterRest(key: string, release: () => void): void {
    const rest = (this.#restsUntil.get(key) ?? 0) - performance.now();
    if (rest > 1) setTimeout(release, rest);
    else release();
  }

  async #run(ref: FileRef, news: News): Promise<void> {
    const key = (this.#showing = fileKey(ref));
    let start = performance.now();
    try {
      await this.show(ref, () => {
        start = performance.now();
        this.#pending.delete(key);
        return news;
      });
    } finally {
      if (this.#pending.get(key) === news) this.#pending.delete(key);
      const end = performance.now();
      this.#restsUntil.set(key, end + Math.min((end - start) * REST_FACTOR, LONGEST_REST_MS));
      if (this.#afterShowing) this.#releaseAfterRest(key, this.#afterShowing);
      this.#showing = this.#afterShowing = undefined;
    }
  }
}
