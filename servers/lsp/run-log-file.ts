import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Keeps the output of the latest run. Most editors hide a server's log, so the user can open this as a file. */
export class RunLogFile {
  #latest?: { number: number; lines: string[] };
  #folder?: string;

  get hasRun(): boolean {
    return this.#latest !== undefined;
  }

  /** Returns the array to which the new run's output is to be added. */
  startRun(): string[] {
    this.#latest = { number: (this.#latest?.number ?? 0) + 1, lines: [] };
    return this.#latest.lines;
  }

  /** Writes the output so far, and returns the file. The file is removed when the server ends. */
  write(): string | undefined {
    if (!this.#latest) return undefined;
    const file = join((this.#folder ??= temporaryFolder()), `jest-run-${this.#latest.number}.txt`);
    writeFileSync(file, `${this.#latest.lines.join('\n')}\n`);
    return file;
  }
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'jest-tether-log-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
