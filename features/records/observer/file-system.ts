/**
 * The one observer of the file system. It wraps every function of `fs` that takes a path, and tells its listeners
 * before each call. A function that it does not know counts as a read of the content, so a new one is never missed.
 */
import childProcess from 'node:child_process';
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import url from 'node:url';
import { isInNodeModules } from '../../../common/folders';
import { around } from '../../../common/patch';
import { callers, isJestsOwn } from './callers';

// These are taken now, because a test may spy on them.
// eslint-disable-next-line @typescript-eslint/unbound-method -- none of them uses `this`
const { isAbsolute, join, resolve } = path;
const { fileURLToPath } = url;

export type PathUse =
  | 'content'
  /** Its size and times were asked for. */
  | 'status'
  | 'existence'
  | 'listing'
  /** The names of all that lies below it. */
  | 'deep-listing'
  /** The names and the content of all that lies below it. */
  | 'deep-content'
  /** It is overwritten or removed, whatever it held. */
  | 'replace'
  /** It is created if it is missing, and otherwise keeps what it held. */
  | 'extend';

export interface Listener {
  used(use: PathUse, path: string): void;
  linked?(path: string, target: string): void;
  /** Something may use any file unseen: another process, a thread, or a search by pattern. */
  lostSight(): void;
}

/** For each function, the use of its first argument, and of its second where that is a path too. */
const USES: Record<string, PathUse[]> = {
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
  rm: ['replace'],
  rmdir: ['replace'],
  unlink: ['replace'],
  appendFile: ['extend'],
  mkdir: ['extend'],
  copyFile: ['content', 'replace'],
  link: ['content', 'replace'],
  cp: ['deep-content', 'extend'],
};
/** These take a descriptor and no path, and are called too often to be wrapped for nothing. */
const TAKES_DESCRIPTOR = /^(f[a-z]+|readv?|writev?|close)(Sync)?$/;

type Call = (...args: unknown[]) => unknown;

const listeners = new Set<Listener>();
let isInstalled = false;
/** Above zero while calls are not reported: those that one function of `fs` makes to others, and those of a listener. */
let pauses = 0;

/** Returns the function that ends the listening. Code that has copied the functions of `fs` before the first call is not seen. */
export function observeFileSystem(listener: Listener): () => void {
  if (!isInstalled) install();
  isInstalled = true;
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Nothing that `work` does before it returns is reported. */
export function unobserved<T>(work: () => T): T {
  pauses++;
  try {
    return work();
  } finally {
    pauses--;
  }
}

export const isObserving = (): boolean => pauses === 0;

/** For a use that does not go through `fs`. */
export const reportUse = (use: PathUse, file: string): void => tell((listener) => listener.used(use, file));

/** For a copy of `fs` that is older than the observer, such as Jest's graceful-fs. */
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
  const loseSight = () => tell((listener) => listener.lostSight());
  const starting = <F extends object>(start: F): F =>
    new Proxy(start, {
      apply(target, self, args: unknown[]) {
        // Jest 28 asks for Watchman's version wherever it is loaded.
        const isJests = () => isJestsOwn(callers().find((file) => !file.startsWith('node:')) ?? '');
        if (listeners.size > 0 && pauses === 0 && !isJests()) loseSight();
        return callUnseen(target as Call, self, args);
      },
    });
  const spawner = childProcess.ChildProcess.prototype as unknown as { spawn: Call };
  spawner.spawn = starting(spawner.spawn);
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const)
    Reflect.set(childProcess, name, starting(childProcess[name]));
  process.on('worker', loseSight);
  // Node reads this file in native code.
  if ('loadEnvFile' in process)
    around(process as { loadEnvFile: Call }, 'loadEnvFile', (proceed, [file = '.env']) => {
      tell((listener) => describeCall(listener, 'readFile', [file]));
      return proceed();
    });
  around(Module as unknown as Record<string, unknown>, '_findPath', (proceed, args) => {
    const [request, folders] = args as [string, string[]?];
    if (listeners.size > 0 && (request.startsWith('.') || isAbsolute(request)))
      reportCandidates(resolve(folders?.[0] ?? '', request));
    return proceed();
  });
  syncBuiltinESMExports();
}

/** Node looks for a module in native code. A file that appears in one of these places changes what it finds. */
function reportCandidates(base: string): void {
  if (isInNodeModules(base)) return;
  reportUse('existence', base);
  reportUse('content', join(base, 'package.json'));
  for (const ending of Object.keys(require.extensions)) {
    reportUse('existence', base + ending);
    reportUse('existence', join(base, `index${ending}`));
  }
}

/** A proxy keeps the function's name, length and properties. */
const observed = (name: string, original: Call): Call =>
  new Proxy(original, {
    apply(target, self, args: unknown[]) {
      if (pauses > 0 || listeners.size === 0) return Reflect.apply(target, self, args);
      tell((listener) => describeCall(listener, name, args));
      return name.startsWith('mkdtemp')
        ? makeTemporaryFolder(target, self, args)
        : callUnseen(target, self, args);
    },
  });

function callUnseen(original: Call, self: unknown, args: unknown[]): unknown {
  pauses++;
  try {
    return Reflect.apply(original, self, args);
  } catch (error) {
    throw withoutOurFrames(error);
  } finally {
    pauses--;
  }
}

function describeCall(listener: Listener, name: string, args: unknown[]): void {
  if (name === 'glob') return listener.lostSight();
  const [first, second] = [pathOf(args[0]), args[1]];
  if (!first || name.startsWith('mkdtemp')) return;
  const options = (typeof second === 'object' ? second : undefined) as
    { recursive?: unknown; flag?: unknown; flags?: unknown } | undefined;
  const use = (how: PathUse, file = first) => listener.used(how, file);
  if (name === 'readdir' || name === 'opendir') return use(options?.recursive ? 'deep-listing' : 'listing');
  if (name === 'open') return use(useOfFlags(second));
  if (name === 'createWriteStream') return use(useOfFlags(options?.flags ?? 'w'));
  if (name === 'writeFile') return use(useOfFlags((args[2] as typeof options)?.flag ?? 'w'));
  const other = pathOf(second);
  if (name === 'symlink') {
    if (other) use('replace', other);
    return other ? listener.linked?.(other, resolve(other, '..', String(args[0]))) : undefined;
  }
  if (name === 'rename') {
    use('deep-content');
    return [first, other].forEach((each) => each && use('replace', each));
  }
  const [ofFirst, ofSecond] = Object.hasOwn(USES, name) ? (USES[name] ?? []) : (['content'] as const);
  if (ofFirst) use(ofFirst);
  if (ofSecond && other) use(ofSecond, other);
}

function useOfFlags(flags: unknown): PathUse {
  const { O_TRUNC, O_WRONLY, O_EXCL } = fs.constants;
  if (typeof flags === 'number')
    return flags & (O_TRUNC | O_EXCL) ? 'replace' : flags & O_WRONLY ? 'extend' : 'content';
  if (typeof flags !== 'string') return 'content';
  return flags.includes('w') ? 'replace' : /^a[^+]*$/.test(flags) ? 'extend' : 'content';
}

/** Its name is known only from the answer, which comes as a value, a promise or an argument of a callback. */
function makeTemporaryFolder(original: Call, self: unknown, args: unknown[]): unknown {
  const report = (made: unknown) => {
    const folder = pathOf(made) ?? pathOf((made as { path?: unknown } | undefined)?.path);
    if (folder) reportUse('replace', folder);
    return made;
  };
  const done = args.at(-1);
  if (typeof done === 'function')
    args[args.length - 1] = (error: unknown, made: unknown) => (done as Call)(error, report(made));
  const answer = callUnseen(original, self, args);
  return answer instanceof Promise ? answer.then(report) : report(answer);
}

/** A listener's fault must not fail the call that it was told of. */
function tell(inform: (listener: Listener) => void): void {
  if (pauses > 0) return;
  pauses++;
  for (const listener of listeners) {
    try {
      inform(listener);
    } catch {
      // The path cannot be resolved, as when the working folder is gone. The call itself fails for the same reason.
    }
  }
  pauses--;
}

function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string') return resolve(target);
  if (ArrayBuffer.isView(target)) return resolve(Buffer.from(target as Uint8Array).toString());
  const href = (target as Partial<URL> | null | undefined)?.href;
  return typeof href === 'string' && href.startsWith('file:') ? fileURLToPath(href) : undefined;
}

/** Jest would print our frame, and show our source as the place of the failure. */
function withoutOurFrames(error: unknown): unknown {
  const thrown = error as { stack?: unknown } | undefined;
  if (typeof thrown?.stack !== 'string') return error;
  const lines = thrown.stack.split('\n').filter((line) => !line.includes(__filename));
  Reflect.set(thrown, 'stack', lines.join('\n'));
  return error;
}
