import type { Aspect } from '../../common/observe/fingerprints';
import type { Input } from '../../session/records/inputs';
import type { Disk } from './disk';
import type { FolderWatcher } from './folder-watcher';

/** The paths whose changes are looked for, and waited for. */
export class Followed {
  constructor(
    readonly disk: Disk,
    readonly watcher: FolderWatcher,
    /** The top of the project. */
    readonly root: string,
  ) {}

  /** Returns the fingerprint as of the last look. */
  add(aspect: Aspect, path: string): string {
    this.watcher.add(aspect, path);
    return this.disk.fingerprint(aspect, path);
  }

  addInputs(inputs: readonly Input[]): void {
    for (const input of inputs) {
      if (input.kind === 'code') this.add('content', input.name);
      else if (input.kind === 'file' && input.aspect !== 'git') this.add(input.aspect, input.name);
    }
  }
}
