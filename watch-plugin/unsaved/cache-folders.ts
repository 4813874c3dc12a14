import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { addonCopiesFolder } from '../../common/addon-copies';
import { removeWithThisProcess } from '../../common/process-tree';
import { realPath } from '../../protocol/paths';
import { guarded } from '../../session/guard';

/** The temporary folders that hold compiled unsaved text. None outlasts Jest, even if Jest is killed during a run. */
export class CacheFolders {
  readonly #inUse = new Set<string>();
  #prefix?: string;

  create(): string {
    const folder = realPath(mkdtempSync((this.#prefix ??= this.#guardedPrefix())));
    this.#inUse.add(folder);
    return folder;
  }

  remove(folder: string): void {
    this.#inUse.delete(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #guardedPrefix(): string {
    // Windows has no shell for a guard. There the supervisor of an editor's Jest removes the folder that holds the addons.
    const addons = addonCopiesFolder();
    const name = `jest-tether-unsaved-${randomBytes(8).toString('hex')}-`;
    const prefix = join(addons ? dirname(addons) : tmpdir(), name);
    removeWithThisProcess(prefix);
    process.on('exit', () => this.#inUse.forEach((folder) => guarded(() => this.remove(folder))));
    return prefix;
  }
}
