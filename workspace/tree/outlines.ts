import type { Outline } from '../../outline/outline';
import type { Documents } from '../documents';
import type { Parse } from './parser';

/** The outline of each file as the user sees it now, or the last one that could be read. */
export class Outlines {
  readonly #parsed = new Map<string, { text: string; outline: Promise<Outline | undefined> }>();

  constructor(
    private readonly documents: Documents,
    private readonly parse: Parse,
  ) {}

  async get(file: string): Promise<Outline | undefined> {
    const text = this.documents.textOf(file);
    const last = this.#parsed.get(file);
    if (text === undefined || text === last?.text) return last?.outline;
    const outline = this.parse(text, file).then((parsed) => parsed ?? last?.outline);
    this.#parsed.set(file, { text, outline });
    await outline;
    // The user may have typed meanwhile.
    return this.get(file);
  }

  forget(file: string): void {
    this.#parsed.delete(file);
  }
}
