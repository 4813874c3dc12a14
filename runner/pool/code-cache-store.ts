import { CODE_CACHE_BYTES } from '../messages';

/**
 * Stores the compiled modules of recent runs, each as the frame in which a worker sent it. When the store is full, the
 * least recently used modules are dropped first.
 */
export class CodeCacheStore {
  readonly #frames = new Map<string, Buffer>();

  get frames(): Iterable<Buffer> {
    return this.#frames.values();
  }

  add(filename: string, frame: Buffer): void {
    this.#frames.set(filename, frame);
  }

  markUsed(filenames: string[]): void {
    for (const filename of filenames) {
      const frame = this.#frames.get(filename);
      if (frame && this.#frames.delete(filename)) this.#frames.set(filename, frame);
    }
    let bytesLeft = CODE_CACHE_BYTES;
    for (const [filename, frame] of [...this.#frames].reverse()) {
      if ((bytesLeft -= frame.length) < 0) this.#frames.delete(filename);
    }
  }
}
