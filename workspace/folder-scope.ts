import { join } from 'node:path';
import { textOf } from '../common/folders';
import { isWithin } from '../protocol/paths';

/** Whether the folder's package.json mentions Jest. */
export const namesJest = (root: string): boolean => /\bjest\b/.test(textOf(join(root, 'package.json')));

/** Which paths belong to one workspace folder. */
export class FolderScope {
  readonly #nested: string[];

  /** `allRoots` are those of all the window's folders, also the ones in which Jest is switched off. */
  constructor(
    readonly name: string,
    readonly root: string,
    allRoots: string[] = [],
  ) {
    this.#nested = allRoots.filter((other) => this.isBelowRoot(other));
  }

  encloses(path: string): boolean {
    return isWithin(this.root, path);
  }

  isBelowRoot(path: string): boolean {
    return this.encloses(path) && !isWithin(path, this.root);
  }

  /** False for what lies in a workspace folder nested in this one. */
  owns(path: string): boolean {
    return this.encloses(path) && !this.#nested.some((nested) => isWithin(nested, path));
  }
}
