/** Keeps track of which Jest runs which test file of a request, so that two Jests do not run the same file. */
import type { JestProcess } from '../../client/jest-process';
import { ancestorsOf } from '../../common/folders';
import type { FileRef } from '../../protocol/messages';
import { isWithin } from '../../protocol/paths';
import { fileKey, refsOf } from '../../protocol/results';

/**
 * Records which Jest has taken which file. Within one package, two configs may both take a file if they list it under
 * different project names.
 */
export class Claims {
  readonly #packageOfFile = new Map<string, string | undefined>();
  readonly #keys = new Set<string>();
  /** The packages whose own Jest did not start. An outer config must not run their tests in its place. */
  readonly #reserved: string[] = [];

  constructor(readonly isAsked: (file: string) => boolean) {}

  get isEmpty(): boolean {
    return this.#keys.size === 0;
  }

  has(file: string): boolean {
    return this.#packageOfFile.has(file);
  }

  hasAnyIn(folder: string): boolean {
    return [...this.#packageOfFile.keys()].some((file) => isWithin(folder, file));
  }

  isOpen(file: string): boolean {
    return this.isAsked(file) && !this.has(file);
  }

  reserve(cwd: string): void {
    this.#reserved.push(cwd);
  }

  /**
   * Returns the requested files of `projects` that are free to take. With `again`, files that are already taken count
   * too.
   */
  unclaimed(projects: JestProcess['projects'], cwd?: string, again = false): FileRef[] {
    const reserved = this.#reserved.filter((inner) => cwd && inner !== cwd && isWithin(cwd, inner));
    const isFree = (ref: FileRef) =>
      !this.has(ref.file) || (this.#packageOfFile.get(ref.file) === cwd && !this.#keys.has(fileKey(ref)));
    return refsOf(projects)
      .filter((ref) => this.isAsked(ref.file) && (again || isFree(ref)))
      .filter(({ file }) => !reserved.some((inner) => isWithin(inner, file)));
  }

  take(projects: JestProcess['projects'], cwd?: string, again = false): FileRef[] {
    const refs = this.unclaimed(projects, cwd, again);
    for (const ref of refs) {
      this.#packageOfFile.set(ref.file, cwd);
      this.#keys.add(fileKey(ref));
    }
    return refs;
  }
}

/** Returns a test for whether a file is one of the paths or lies below one. It stays quick with many paths and files. */
export function isWithinAnyOf(paths: string[]): (file: string) => boolean {
  const set = new Set(paths);
  return (file) => ancestorsOf(file).some((path) => set.has(path));
}
