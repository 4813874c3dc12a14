/**
 * Keeps the transforms of recent runs. A spare worker fetches them while nobody is waiting, which saves its run one
 * round trip to the compiler for each module. Before sending a transform, we ask the transformer for its cache key
 * again, as a new Jest would.
 */
import type { TransformResult } from '@jest/transform';
import type { ScriptTransformer } from '../jest-packages';
import { type RecentTransform, transformKey } from '../messages';
import type { ReadTracker } from './read-tracker';

/** Each kept transform costs about a millisecond for every spare worker. */
const MOST_KEPT = 2000;
/** The time limit for one batch. It is short, because a run that starts must wait for the current batch. */
const BATCH_MS = 10;

interface Transform {
  transformer: ScriptTransformer;
  path: string;
  source: string;
  options: object;
  result: TransformResult;
}

export class RecentTransforms {
  /** The transforms by key, with the most recent last. */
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

  /** Starts sending again from the most recent transform, for the next spare worker. */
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
        // The run that needs this file will report the error.
        this.#kept.delete(key);
      } finally {
        tracker.subject = undefined;
      }
    }
    return batch;
  }
}
