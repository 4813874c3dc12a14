import { join } from 'node:path';
import { textOf } from '../common/folders';
import { isWithin } from '../protocol/paths';

/** Whether the folder's package.json mentions Jest. */
export const namesJest = (root: string): boolean => /\bjest\b/.test(textOf(join(root, 'package.json')));

/** Decides which paths belong to one workspace folder. */
export class FolderScope {
  readonly #nestedRoots: string[];

  /** `allRoots` are the roots of all the window's folders, including the folders in which Jest is switched off. */
  constructor(
    readonly name: string,
    readonly root: string,
    allRoots: string[] = [],
  ) {
    this.#nestedRoots = allRoots.filter((other) => this.isBelowRoot(other));
  }

  encloses(path: string): boolean {
    return isWithin(this.root, path);
  }

  isBelowRoot(path: string): boolean {
    return this.encloses(path) && !isWithin(path, this.root);
  }

  /** Whether the path is inside this folder, and not inside another workspace folder that is nested in it. */
  owns(path: string): boolean {
    return this.encloses(path) && !this.#nestedRoots.some((nested) => isWithin(nested, path));
  }
}
