/**
 * Records which files the compiler reads: transformers, their configs, their plugins, and whatever those open. We
 * observe the reads because no list of config file names could be complete.
 */
import { type Listener, observeFileSystem, type PathUse } from '../../features/records/observer/file-system';
import type { Inputs } from '../read-stamps';

export class ReadTracker implements Listener {
  /** Path prefixes of the caches that the transformers write themselves. Reads from them are ignored. */
  readonly ignored = new Set<string>();
  /** A cache folder that is ignored for the current run only. */
  scratch: string | undefined;
  /** The file being transformed. Jest passes its text to the transformer, so reading it adds no hidden input. */
  subject: string | undefined;
  /**
   * Becomes false once the compiler has done something whose reads cannot be observed, such as starting a process or a
   * thread.
   */
  observesAllReads = true;
  /** The files whose text was read, as opposed to only their size or modification time. */
  readonly opened = new Set<string>();

  /** Create the tracker before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(private readonly inputs: Inputs) {
    observeFileSystem(this);
    inputs.noteModules();
  }

  used(use: PathUse, path: string): void {
    if (use === 'replace' || use === 'extend' || path === this.subject) return;
    if (this.scratch && path.startsWith(this.scratch)) return;
    for (const prefix of this.ignored) if (path.startsWith(prefix)) return;
    if (use === 'content') this.opened.add(path);
    if (use === 'deep-listing' || use === 'deep-content') this.usedUnknownFiles();
    else this.inputs.note(use === 'status' ? 'content' : use, path);
  }

  usedUnknownFiles(): void {
    this.observesAllReads = false;
  }
}
