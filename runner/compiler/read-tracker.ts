/**
 * Notes which files this process reads: transformers, their configs, their plugins and whatever those open. No list
 * of config names could be complete.
 */
import { type Listener, observeFileSystem, type PathUse } from '../../features/records/observer/file-system';
import type { Inputs } from '../inputs';

export class ReadTracker implements Listener {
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

  /** Must come before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(private readonly inputs: Inputs) {
    observeFileSystem(this);
    inputs.noteModules();
  }

  used(use: PathUse, path: string): void {
    if (use === 'replace' || use === 'extend' || path === this.subject) return;
    if (this.scratch && path.startsWith(this.scratch)) return;
    for (const prefix of this.ignored) if (path.startsWith(prefix)) return;
    if (use === 'content') this.opened.add(path);
    if (use === 'deep-listing' || use === 'deep-content') this.lostSight();
    else this.inputs.note(use === 'status' ? 'content' : use, path);
  }

  lostSight(): void {
    this.seesAll = false;
  }
}
