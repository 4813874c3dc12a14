/** Notes what a test file does that no probe sees: it reads files as data, or leaves work to another process. */
import path from 'node:path';
import url from 'node:url';
import { isOurBundle } from '../../common/bundles';
import { isInNodeModules } from '../../common/folders';
import { around } from '../../common/patch';
import { realPath } from '../../protocol/paths';
import { onFsCall, onOtherProcess } from '../observing';

// Taken now, because a test may spy on them.
// eslint-disable-next-line @typescript-eslint/unbound-method -- it uses no `this`
const { resolve } = path;
const { fileURLToPath } = url;

/** Streams go through `open`. */
const READERS = ['readFile', 'open', 'copyFile', 'cp', 'link', 'exists', 'access', 'readdir', 'opendir'];

export class UnprobedUses {
  #reads = new Set<string>();
  #startsProcesses = false;
  /** The module that Jest is about to read in order to load it. */
  #loading?: unknown;

  constructor() {
    onFsCall(READERS, (_name, [target]) => {
      if (target === this.#loading) this.#loading = undefined;
      else if (typeof target === 'string' || Buffer.isBuffer(target))
        this.#reads.add(resolve(String(target)));
      else if (target instanceof URL && target.href.startsWith('file:///'))
        this.#reads.add(fileURLToPath(target));
    });
    onOtherProcess(() => (this.#startsProcesses = true));
  }

  /** Jest looks into this cache just before it reads a module, and adds to it just after. */
  ignoreReadsFor(cache: Map<string, string>): void {
    const { has } = Map.prototype as { has: (key: unknown) => boolean };
    const lookUp = (proceed: () => unknown, [key]: unknown[]) => {
      if (!has.call(cache, key)) this.#loading = key;
      return proceed();
    };
    around(cache, 'get', lookUp);
    around(cache, 'has', lookUp);
    around(cache, 'set', (proceed) => {
      this.#loading = undefined;
      return proceed();
    });
  }

  /** All since the last call. What Node has loaded outside the sandbox stays loaded, and counts for every later file. */
  take(cacheDirectory: string): { reads: string[]; startsProcesses: boolean } {
    const isOwn = (file: string) =>
      !isInNodeModules(file) && !file.startsWith(cacheDirectory) && !isOurBundle(file);
    // A link in node_modules may lead to a package of the workspace.
    const reads = [...[...this.#reads].map(realPath), ...Object.keys(require.cache)].filter(isOwn);
    const startsProcesses = this.#startsProcesses;
    [this.#reads, this.#startsProcesses] = [new Set(), false];
    return { reads, startsProcesses };
  }
}
