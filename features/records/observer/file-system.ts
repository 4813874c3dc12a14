/**
 * Observes the use of the file system in this process. It wraps every function of `fs` that takes a path, and tells the
 * listeners before each call. An unknown function counts as a read of the file's content, so a function that Node adds
 * later is never missed.
 */
import childProcess from 'node:child_process';
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import url from 'node:url';
import { isInNodeModules } from '../../../common/folders';
import { around } from '../../../common/patch';
import { realPath } from '../../../protocol/paths';
import { callers, isJestsOwn } from './callers';
import { entriesIn, fingerprintOf, stateOf } from './fingerprints';
import { observeServers, type Tap } from './servers';

// These functions are saved now, because a test may spy on them.
// eslint-disable-next-line @typescript-eslint/unbound-method -- none of them uses `this`
const { isAbsolute, join, resolve } = path;
const { fileURLToPath } = url;

export type PathUse =
  | 'content'
  /** The path's size and times were asked for. */
  | 'status'
  | 'existence'
  | 'listing'
  /** The names of everything below the path were read. */
  | 'deep-listing'
  /** The names and the content of everything below the path were read. */
  | 'deep-content'
  /** The path is overwritten or removed, whatever it held. */
  | 'replace'
  /** The path is created if it is missing, and otherwise keeps what it held. */
  | 'extend';

export interface Listener {
  used(use: PathUse, path: string): void;
  linked?(path: string, target: string): void;
  /** Called when any file may be used without being observed: by another process, by a thread, or by a glob search. */
  usedUnknownFiles(): void;
  usedServer?(): void;
  /** Called for an environment variable that Node has read in native code. */
  read?(variable: string): void;
}

/** For each function of `fs`, how it uses its first argument, and its second argument if that is a path too. */
const USES_BY_FUNCTION: Record<string, PathUse[]> = {
  access: ['existence'],
  exists: ['existence'],
  readlink: ['existence'],
  // eslint-disable-next-line no-restricted-syntax -- this only names the function
  realpath: ['existence'],
  statfs: ['existence'],
  watch: ['existence'],
  watchFile: ['existence'],
  unwatchFile: [],
  stat: ['status'],
  lstat: ['status'],
  appendFile: ['extend'],
  cp: ['deep-content', 'extend'],
};
/** The functions that take a descriptor instead of a path. They are called too often to be wrapped needlessly. */
const TAKES_DESCRIPTOR = /^(f[a-z]+|readv?|writev?|close)(Sync)?$/;

type Call = (...args: unknown[]) => unknown;

const listeners = new Set<Listener>();
let isInstalled = false;
/**
 * Above zero while calls are not reported, such as the calls that one function of `fs` makes to another, or that a
 * listener makes.
 */
let pauseDepth = 0;

/**
 * Adds a listener, and returns a function that removes it. Code that copied the functions of `fs` before the first
 * listener was added is not observed.
 */
export function observeFileSystem(listener: Listener): () => void {
  if (!isInstalled) install();
  isInstalled = true;
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Runs `work` without reporting anything that it does synchronously. */
export function unobserved<T>(work: () => T): T {
  pauseDepth++;
  try {
    return work();
  } finally {
    pauseDepth--;
  }
}

/** The threads that we start ourselves. Node announces a thread only later, when `unobserved` no longer applies. */
export const ownThreads = new WeakSet<object>();

export const isObserving = (): boolean => pauseDepth === 0;

/** Reports a use that does not go through `fs`. */
export const reportUse = (use: PathUse, file: string): void =>
  tellListeners((listener) => listener.used(use, file));

/** Wraps the functions of `fs`, or of a copy of `fs` that is older than the observer, such as Jest's graceful-fs. */
export function observeFunctionsOf(owner: object): void {
  const functions = owner as Record<string, Call & { native?: Call }>;
  for (const key of Object.keys(owner)) {
    const original = /^[a-z]/.test(key) && !TAKES_DESCRIPTOR.test(key) ? functions[key] : undefined;
    if (typeof original !== 'function') continue;
    const name = key.replace(/Sync$/, '');
    if (original.native) original.native = observed(name, original.native);
    Reflect.set(owner, key, observed(name, original));
  }
}

function install(): void {
  observeFunctionsOf(fs);
  observeFunctionsOf(fs.promises);
  const loseSight = () => tellListeners((listener) => listener.usedUnknownFiles());
  const observedSpawn = <F extends object>(start: F): F =>
    new Proxy(start, {
      apply(target, self, args: unknown[]) {
        // Jest 28 asks for Watchman's version wherever it is loaded.
        const isCalledByJest = () => isJestsOwn(callers().find((file) => !file.startsWith('node:')) ?? '');
        if (listeners.size > 0 && pauseDepth === 0 && !isCalledByJest()) loseSight();
        return callUnobserved(target as Call, self, args);
      },
    });
  const spawner = childProcess.ChildProcess.prototype as unknown as { spawn: Call };
  spawner.spawn = observedSpawn(spawner.spawn);
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const)
    Reflect.set(childProcess, name, observedSpawn(childProcess[name]));
  process.on('worker', (thread) => ownThreads.has(thread) || loseSight());
  // Node reads this file in native code.
  if ('loadEnvFile' in process)
    around(process as { loadEnvFile: Call }, 'loadEnvFile', (proceed, [file = '.env']) => {
      tellListeners((listener) => describeCall(listener, 'readFile', [file]));
      return proceed();
    });
  around(Module as unknown as Record<string, unknown>, '_findPath', (proceed, args) => {
    const [request, folders] = args as [string, string[]?];
    if (listeners.size > 0 && (request.startsWith('.') || isAbsolute(request)))
      reportCandidates(resolve(folders?.[0] ?? '', request));
    return proceed();
  });
  observeServers(tap, () => tellListeners((listener) => listener.usedServer?.()));
  const home = process.platform === 'win32' ? 'USERPROFILE' : 'HOME';
  tap(os, 'homedir', () => tellListeners((listener) => listener.read?.(home)));
  syncBuiltinESMExports();
}

const tap: Tap = (owner, name, before) => {
  const apply = (original: Call, self: unknown, args: unknown[]) => {
    before(self, args);
    try {
      return Reflect.apply(original, self, args);
    } catch (error) {
      throw withoutOurFrames(error);
    }
  };
  Reflect.set(owner, name, new Proxy(Reflect.get(owner, name) as Call, { apply }));
};

/**
 * Reports the paths where Node may look for a module, which it does in native code. A file that appears at one of these
 * paths changes what Node finds.
 */
function reportCandidates(base: string): void {
  if (isInNodeModules(base)) return;
  reportUse('existence', base);
  reportUse('content', join(base, 'package.json'));
  for (const extension of Object.keys(require.extensions)) {
    reportUse('existence', base + extension);
    reportUse('existence', join(base, `index${extension}`));
  }
}

/** Wraps one function of `fs`. A proxy is used because it keeps the function's name, length and properties. */
const observed = (name: string, original: Call): Call =>
  new Proxy(original, {
    apply(target, self, args: unknown[]) {
      if (pauseDepth > 0 || listeners.size === 0) return Reflect.apply(target, self, args);
      tellListeners((listener) => describeCall(listener, name, args));
      return name.startsWith('mkdtemp')
        ? makeTemporaryFolder(target, self, args)
        : callUnobserved(target, self, args);
    },
  });

function callUnobserved(original: Call, self: unknown, args: unknown[]): unknown {
  pauseDepth++;
  try {
    return Reflect.apply(original, self, args);
  } catch (error) {
    throw withoutOurFrames(error);
  } finally {
    pauseDepth--;
  }
}

function describeCall(listener: Listener, name: string, args: unknown[]): void {
  if (name === 'glob') return listener.usedUnknownFiles();
  const [first, second] = [pathOf(args[0]), args[1]];
  if (!first || name.startsWith('mkdtemp')) return;
  const options = (typeof second === 'object' ? second : undefined) as
    { recursive?: unknown; flag?: unknown; flags?: unknown } | undefined;
  const use = (how: PathUse, file = first) => listener.used(how, file);
  if (name === 'readdir' || name === 'opendir') return use(options?.recursive ? 'deep-listing' : 'listing');
  if (name === 'open') return use(useOfFlags(second, first));
  if (name === 'createWriteStream') return use(useOfFlags(options?.flags ?? 'w', first));
  if (name === 'writeFile') return use(useOfFlags((args[2] as typeof options)?.flag ?? 'w', first));
  if (name === 'mkdir') return use(options?.recursive ? 'extend' : useOfExclusiveCreation(first));
  if (name === 'unlink' || name === 'rm' || name === 'rmdir')
    return use(useOfRemoval(first, name === 'rmdir' && !options?.recursive));
  const other = pathOf(second);
  if (name === 'copyFile' || name === 'link') {
    const isExclusive =
      name === 'link' || (typeof args[2] === 'number' && args[2] & fs.constants.COPYFILE_EXCL);
    use('content');
    return other ? use(isExclusive ? useOfExclusiveCreation(other) : 'replace', other) : undefined;
  }
  if (name === 'symlink') {
    if (other) use('replace', other);
    return other ? listener.linked?.(other, resolve(other, '..', String(args[0]))) : undefined;
  }
  if (name === 'rename') {
    use('deep-content');
    return [first, other].forEach((each) => each && use('replace', each));
  }
  const [firstUse, secondUse] = Object.hasOwn(USES_BY_FUNCTION, name)
    ? (USES_BY_FUNCTION[name] ?? [])
    : (['content'] as const);
  if (firstUse) use(firstUse);
  if (secondUse && other) use(secondUse, other);
}

function useOfFlags(flags: unknown, file: string): PathUse {
  const { O_TRUNC, O_WRONLY, O_EXCL } = fs.constants;
  if (typeof flags === 'number') {
    if (flags & O_EXCL) return useOfExclusiveCreation(file);
    return flags & O_TRUNC ? 'replace' : flags & O_WRONLY ? 'extend' : 'content';
  }
  if (typeof flags !== 'string') return 'content';
  if (flags.includes('x')) return useOfExclusiveCreation(file);
  return flags.includes('w') ? 'replace' : /^a[^+]*$/.test(flags) ? 'extend' : 'content';
}

/** A call that fails because the path exists has written nothing, and has only learned that it exists. */
const useOfExclusiveCreation = (file: string): PathUse => (stateOf(file).kind ? 'existence' : 'extend');

/** A removal that fails has only learned that the path is missing, or that the folder is not empty. */
function useOfRemoval(file: string, needsEmptyFolder: boolean): PathUse {
  const state = stateOf(file);
  // As after any call that depends on a missing path, its absence counts unless the caller goes on to create it.
  if (!state.kind && !state.target) return 'extend';
  return needsEmptyFolder && entriesIn(fingerprintOf('listing', file, state)).length > 0
    ? 'listing'
    : 'replace';
}

/**
 * Calls `mkdtemp` and reports the new folder. The folder's name is known only from the result, which comes as a return
 * value, a promise or an argument of a callback.
 */
function makeTemporaryFolder(original: Call, self: unknown, args: unknown[]): unknown {
  const report = (made: unknown) => {
    const folder = pathOf(made) ?? pathOf((made as { path?: unknown } | undefined)?.path);
    if (folder) reportUse('replace', folder);
    return made;
  };
  const done = args.at(-1);
  if (typeof done === 'function')
    args[args.length - 1] = (error: unknown, made: unknown) => (done as Call)(error, report(made));
  const answer = callUnobserved(original, self, args);
  return answer instanceof Promise ? answer.then(report) : report(answer);
}

/** Calls `inform` for each listener. An error in a listener must not fail the call that is being reported. */
function tellListeners(inform: (listener: Listener) => void): void {
  if (pauseDepth > 0) return;
  pauseDepth++;
  for (const listener of listeners) {
    try {
      inform(listener);
    } catch {
      // The path cannot be resolved, as when the working folder is gone. The call itself fails for the same reason.
    }
  }
  pauseDepth--;
}

/** After a link, `..` leads to the folder above the link's target, and not to the one above the link. */
function resolveAsKernelDoes(given: string): string {
  if (process.platform === 'win32' || !given.includes('/..')) return resolve(given);
  return given
    .split('/')
    .reduce(
      (folder, name) => resolve(name === '..' && stateOf(folder).target ? realPath(folder) : folder, name),
      resolve(isAbsolute(given) ? '/' : '.'),
    );
}

function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string') return resolveAsKernelDoes(target);
  if (ArrayBuffer.isView(target)) return resolve(Buffer.from(target as Uint8Array).toString());
  const href = (target as Partial<URL> | null | undefined)?.href;
  return typeof href === 'string' && href.startsWith('file:') ? fileURLToPath(href) : undefined;
}

/**
 * Removes our frames from an error's stack. Jest would otherwise print them, and show our source as the place of the
 * failure.
 */
function withoutOurFrames(error: unknown): unknown {
  const thrown = error as { stack?: unknown } | undefined;
  if (typeof thrown?.stack !== 'string') return error;
  const lines = thrown.stack.split('\n').filter((line) => !line.includes(__filename));
  Reflect.set(thrown, 'stack', lines.join('\n'));
  return error;
}
