import { CODE_CACHE_BYTES } from '../messages';

/** The compiled modules of recent runs, each as the frame in which a worker sent it. The least recently used go first. */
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
    let room = CODE_CACHE_BYTES;
    for (const [filename, frame] of [...this.#frames].reverse()) {
      if ((room -= frame.length) < 0) this.#frames.delete(filename);
    }
  }
}
