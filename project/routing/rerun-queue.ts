import { setTimeout as pause } from 'node:timers/promises';
import type { ResultModel } from '../../client/result-model';
import type { FileRef } from '../../protocol/messages';
import { fileKey, isCurrent } from '../../protocol/results';

/** How long to wait after a change for Jest to say which results already reflect it. */
const SETTLE_MS = 15;

/**
 * Holds the test files that wait to run again, and runs them one batch at a time. One save can arrive as two changes,
 * and must still cause only one run.
 */
export class RerunQueue {
  readonly #waiting = new Map<string, FileRef>();
  #isDraining = false;

  /** `run` must not reject. */
  constructor(
    private readonly model: ResultModel,
    private readonly run: (files: FileRef[]) => Promise<unknown>,
  ) {}

  add(files: FileRef[]): void {
    for (const ref of files) this.#waiting.set(fileKey(ref), ref);
    if (!this.#isDraining) void this.#drain();
  }

  clear(): void {
    this.#waiting.clear();
  }

  async #drain(): Promise<void> {
    this.#isDraining = true;
    while (this.#waiting.size > 0) {
      await pause(SETTLE_MS);
      const due = [...this.#waiting.values()].filter((ref) => this.#needsRun(ref));
      this.#waiting.clear();
      if (due.length > 0) await this.run(due);
    }
    this.#isDraining = false;
  }

  #needsRun(ref: FileRef): boolean {
    const result = this.model.get(ref);
    return result ? !isCurrent(result) : this.model.has(ref);
  }
}
