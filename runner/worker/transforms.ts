/** Keeps Jest's in-memory transform results true, and has the transformers' reads observed. */
import { existsSync } from 'node:fs';
import type { ScriptTransformer } from '../jest-packages';
import { around } from '../patch';
import type { ReadTracker } from './read-tracker';

type Results = ScriptTransformer['_cache']['transformedFiles'];

interface Seen {
  source: unknown;
  transformed: boolean;
  /** Jest's keys for this file. */
  keys: Set<string>;
}

const LOAD_FAILURE = /Cannot find (module|package)|MODULE_NOT_FOUND/;

export class Transforms {
  readonly #seen = new Map<Results, Map<string, Seen>>();
  /** Node remembers parts of a failed load, so only a new process is sure to notice the remedy. */
  loadFailed = false;

  constructor(prototype: ScriptTransformer, tracker: ReadTracker) {
    const noteFailure = (error: unknown): never => {
      if (LOAD_FAILURE.test(String(error))) this.loadFailed = true;
      throw error;
    };
    for (const name of ['loadTransformers', 'requireAndTranspileModule'] as const) {
      around(prototype, name, (proceed) =>
        tracker.until(proceed as () => Promise<unknown>).catch(noteFailure),
      );
    }
    around(prototype, 'transformSource', (proceed, [path]) => {
      try {
        return tracker.during({ subject: path as string }, proceed);
      } catch (error) {
        return noteFailure(error);
      }
    });
    around(prototype, 'transformSourceAsync', (proceed, [path]) =>
      tracker.following({ subject: path as string }, proceed as () => Promise<unknown>).catch(noteFailure),
    );
    for (const name of ['transform', 'transformAsync'] as const) {
      around(prototype, name, (proceed, [path, , source], transformer) => {
        this.#dropIfOutdated(transformer, path as string, source);
        return proceed();
      });
    }
  }

  /** Makes the transformers work out their cache keys again, which may depend on other files. */
  forgetTransformed(): void {
    for (const [results, files] of this.#seen) {
      for (const seen of files.values()) if (seen.transformed) drop(results, seen);
    }
  }

  /** Jest goes by mtime alone, and never drops an entry. */
  #dropIfOutdated(transformer: ScriptTransformer, path: string, source: unknown): void {
    const results = transformer._cache.transformedFiles;
    const files = this.#seen.get(results) ?? this.#adopt(results);
    const seen = files.get(path);
    if (!seen) {
      files.set(path, { source, transformed: transformer.shouldTransform(path), keys: new Set() });
    } else if (seen.source !== source || lostSourceMap(results, seen)) {
      drop(results, seen);
      seen.source = source;
    }
  }

  #adopt(results: Results): Map<string, Seen> {
    const files = new Map<string, Seen>();
    this.#seen.set(results, files);
    around(results, 'set', (proceed, [key]) => {
      // A key is the path, `_`, the mtime and flags that hold no digit after an underscore.
      const path = /^(.*)_-?\d+(?:_\D.*)?$/s.exec(key as string)?.[1];
      const seen = path === undefined ? undefined : files.get(path);
      // An entry that could not be dropped later is not kept.
      return seen?.keys.add(key as string) ? proceed() : results;
    });
    return files;
  }
}

function drop(results: Results, seen: Seen): void {
  for (const key of seen.keys) results.delete(key);
  seen.keys.clear();
}

/** Source maps stay on disk, where `jest --clearCache` removes them. */
const lostSourceMap = (results: Results, seen: Seen): boolean =>
  [...seen.keys].some((key) => {
    const map = results.get(key)?.sourceMapPath;
    return map && !existsSync(map);
  });
