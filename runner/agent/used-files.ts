/** Records which of the user's files a test file really loaded or read, so that a change to one outdates its result. */
import fs from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOurBundle } from '../../common/bundles';
import { isInNodeModules } from '../../common/folders';

/** Both are private to Jest's runtime: the first in late Jest 30, the second before that. */
interface CachingRuntime {
  fileCache?: { strings: Map<string, unknown>; buffers: Map<string, unknown> };
  _cacheFS?: Map<string, unknown>;
}

type Reader = (...args: unknown[]) => unknown;

/** What was read since the last file ended. An environment's `setup` and `setupFiles` run before the agent is called. */
const filesRead = new Set<string | URL>();

// Streams, `graceful-fs` and Node's own module loaders all go through these.
for (const name of ['readFile', 'readFileSync', 'open', 'openSync']) observe(fs, name);
for (const name of ['readFile', 'open']) observe(fs.promises, name);

function observe(owner: object, name: string): void {
  const readers = owner as Record<string, Reader>;
  readers[name] = new Proxy(readers[name] as Reader, {
    apply(read, self, args: unknown[]) {
      const [target] = args;
      // Nothing else is called here, since the test may be spying on it.
      if (typeof target === 'string' || target instanceof URL) filesRead.add(target);
      try {
        return Reflect.apply(read, self, args);
      } catch (error) {
        throw withoutOurFrames(error);
      }
    },
  });
}

/** Jest would print our frame, and show our source as the place of the failure. */
function withoutOurFrames(error: unknown): unknown {
  const thrown = error as { stack?: unknown } | undefined;
  if (typeof thrown?.stack !== 'string') return error;
  const lines = thrown.stack.split('\n').filter((line) => !line.includes(__filename));
  Reflect.set(thrown, 'stack', lines.join('\n'));
  return error;
}

/** Call when a test file has ended. Installed packages, and what lies in Jest's cache, are left out. */
export function takeUsedFiles(runtime: object, environment: object, cacheDirectory: string): string[] {
  const { fileCache, _cacheFS } = runtime as CachingRuntime;
  const caches = [fileCache?.strings, fileCache?.buffers, _cacheFS];
  const used = new Set([
    ...caches.flatMap((cache) => [...(cache?.keys() ?? [])]),
    ...modulesBehind(environment.constructor),
    ...[...filesRead].flatMap(pathOf),
  ]);
  filesRead.clear();
  return [...used].filter(
    (file) => !isInNodeModules(file) && !file.startsWith(cacheDirectory) && !isOurBundle(file),
  );
}

function pathOf(target: string | URL): string | [] {
  if (typeof target === 'string') return resolve(target);
  return target.href.startsWith('file:///') ? fileURLToPath(target) : [];
}

/** The module that exports the class, and all that it has required. Node loads those once for all of a process's files. */
function modulesBehind(exported: unknown): string[] {
  const modules = new Set(
    Object.values(require.cache).filter((module) => {
      if (!module || isInNodeModules(module.filename)) return false;
      const exports = module.exports as { default?: unknown } | undefined;
      return exports === exported || exports?.default === exported;
    }),
  );
  for (const module of modules) for (const child of module?.children ?? []) modules.add(child);
  return [...modules].flatMap((module) => module?.filename ?? []);
}
