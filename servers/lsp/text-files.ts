import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Most editors hide a server's log, so a long text is shown to the user as a file. */
export class TextFiles {
  #count = 0;
  #folder?: string;

  /** Returns a new file that holds the text. The file is removed when the server ends. */
  write(kind: string, text: string): string {
    const file = join((this.#folder ??= temporaryFolder()), `jest-${kind}-${++this.#count}.txt`);
    writeFileSync(file, `${text}\n`);
    return file;
  }
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'jest-tether-log-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
