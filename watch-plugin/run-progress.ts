import { relative } from 'node:path';
import { listed } from '../common/text';
import type { FileRef, JestEvent } from '../protocol/messages';
import { fileKey } from '../protocol/results';

/** Which test files a run has started, and which of those it has finished. */
export class RunProgress {
  readonly #started = new Map<string, FileRef>();
  readonly #finished = new Set<string>();

  get started(): FileRef[] {
    return [...this.#started.values()];
  }

  hasFinished(ref: FileRef): boolean {
    return this.#finished.has(fileKey(ref));
  }

  onEvent(event: JestEvent): void {
    if (event.type === 'run-start') {
      this.#started.clear();
      this.#finished.clear();
    }
    if (event.type === 'file-start') this.#started.set(fileKey(event), event);
    if (event.type === 'file-result' && event.run !== undefined) this.#finished.add(fileKey(event));
  }

  /** Adds the files that are running to the name of the run, as in `a run for VS Code, in a.test.js`. */
  describe(run: string, rootDir: string): string {
    const running = this.started.filter((ref) => !this.hasFinished(ref));
    return running.length > 0
      ? `${run}, in ${listed(running, 3, ({ file }) => relative(rootDir, file))}`
      : run;
  }
}
