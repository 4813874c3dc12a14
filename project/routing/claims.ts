import type { JestProcess } from '../../client/jest-process';
import { ancestorsOf } from '../../common/folders';
import type { FileRef } from '../../protocol/messages';
import { isWithin } from '../../protocol/paths';
import { fileKey, refsOf } from '../../protocol/results';

/** Which Jest has taken which file. Within one package, two configs may each have the file under their own name. */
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

  /** With `again`, also the files that another Jest has taken. */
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

/** Whether the file is one of the paths or lies below one. Both lists may be long. */
export function belowAny(paths: string[]): (file: string) => boolean {
  const set = new Set(paths);
  return (file) => ancestorsOf(file).some((path) => set.has(path));
}
