/**
 * Observes which files this process reads: transformers, their configs, their plugins and whatever those open. No list
 * of config names could be complete.
 */
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInNodeModules } from '../../common/folders';
import type { Aspect, Inputs } from '../inputs';
import { onFsCall, onOtherProcess } from '../observing';
import { around } from '../../common/patch';

/** Streams go through `open`. */
const READS: Record<string, Aspect> = {
  readFile: 'content',
  open: 'content',
  stat: 'content',
  lstat: 'content',
  exists: 'existence',
  access: 'existence',
  readdir: 'listing',
  opendir: 'listing',
};

export class ReadTracker {
  /** Beginnings of paths that are caches, which the transformers write themselves. */
  readonly ignored = new Set<string>();
  /** A cache folder that is ignored for the current run only. */
  scratch: string | undefined;
  /** The file being transformed. Jest hands over its text, so it is no hidden input. */
  subject: string | undefined;
  /** False once another process or thread was started, whose reads cannot be observed. */
  seesAll = true;
  /** The files whose text was read, as opposed to their size or time. */
  readonly opened = new Set<string>();
  #isNoting = false;

  /** Must come before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(private readonly inputs: Inputs) {
    onFsCall(Object.keys(READS), (name, [target, flags]) => {
      const path = pathOf(target);
      const isNoted = (name !== 'open' || !isWriteOnly(flags)) && this.#note(READS[name] as Aspect, path);
      if (path && isNoted && (name === 'readFile' || name === 'open')) this.opened.add(path);
    });
    onOtherProcess(() => (this.seesAll = false));
    syncBuiltinESMExports();
    inputs.noteModules();
    around(Module as unknown as Record<string, unknown>, '_findPath', (proceed, args) => {
      const [request, folders] = args as [string, string[]?];
      if (request.startsWith('.') || isAbsolute(request))
        this.#noteCandidates(resolve(folders?.[0] ?? '', request));
      return proceed();
    });
  }

  /** Node looks for a module in native code. A file that appears in one of these places changes what it finds. */
  #noteCandidates(base: string): void {
    if (isInNodeModules(base)) return;
    this.#note('existence', base);
    this.#note('content', join(base, 'package.json'));
    for (const ending of Object.keys(require.extensions)) {
      this.#note('existence', base + ending);
      this.#note('existence', join(base, `index${ending}`));
    }
  }

  #note(aspect: Aspect, path: string | undefined): boolean {
    if (this.#isNoting || !path || path === this.subject) return false;
    if (this.scratch && path.startsWith(this.scratch)) return false;
    for (const prefix of this.ignored) if (path.startsWith(prefix)) return false;
    // Yarn's Plug'n'Play answers one call to `fs` with others.
    this.#isNoting = true;
    try {
      this.inputs.note(aspect, path);
      return true;
    } finally {
      this.#isNoting = false;
    }
  }
}

const isWriteOnly = (flags: unknown) =>
  typeof flags === 'number'
    ? (flags & fs.constants.O_WRONLY) !== 0
    : typeof flags === 'string' && /^[wa][^+]*$/.test(flags);

function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string' || Buffer.isBuffer(target)) return resolve(target.toString());
  return target instanceof URL && target.protocol === 'file:' ? fileURLToPath(target) : undefined;
}
