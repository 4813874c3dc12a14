/**
 * What recent runs had transformed. A spare fetches these while nobody waits, and so saves its run a round trip for each
 * module. As a new Jest would, we ask the transformer for each cache key again.
 */
import type { TransformResult } from '@jest/transform';
import type { ScriptTransformer } from '../jest-packages';
import { type RecentTransform, transformKey } from '../messages';
import type { ReadTracker } from './read-tracker';

/** Each costs about a millisecond for every spare. */
const MOST_KEPT = 2000;
/** A run that arrives waits for the batch under way. */
const BATCH_MS = 10;

interface Transform {
  transformer: ScriptTransformer;
  path: string;
  source: string;
  options: object;
  result: TransformResult;
}

export class RecentTransforms {
  /** The latest last. */
  readonly #kept = new Map<string, Transform>();
  #unsent: [string, Transform][] = [];

  add(transform: Transform): void {
    const { _config: config } = transform.transformer;
    if (!config.cache) return;
    const key = transformKey(config, transform.path, transform.options);
    this.#kept.delete(key);
    this.#kept.set(key, transform);
    const [oldest = key] = this.#kept.keys();
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(oldest);
  }

  /** Starts again from the latest, for the next spare. */
  rewind(): void {
    this.#unsent = [...this.#kept];
  }

  next(revision: string, tracker: ReadTracker): RecentTransform[] | null {
    if (this.#unsent.length === 0) return null;
    const batch: RecentTransform[] = [];
    const end = performance.now() + BATCH_MS;
    for (let entry; performance.now() < end && (entry = this.#unsent.pop());) {
      const [key, { transformer, path, source, options, result }] = entry;
      try {
        tracker.subject = path;
        const cachePath = transformer._getFileCachePath(path, source, options);
        if (result.sourceMapPath === `${cachePath}.map`)
          batch.push({ key, source, code: result.code, cachePath, revision });
        else this.#kept.delete(key);
      } catch {
        // The run that needs this file reports the error.
        this.#kept.delete(key);
      } finally {
        tracker.subject = undefined;
      }
    }
    return batch;
  }
}
