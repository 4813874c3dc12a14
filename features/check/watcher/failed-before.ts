/**
 * Finds the failures that also happened on the base commit. That needs a failing record whose inputs all match that
 * commit: the changed files among them had the base's content, and the others are unchanged.
 *
 * Only the content of files can be compared with the base. So nothing is known if the change removes a file, or touches
 * one that may alter how modules are resolved or compiled.
 */
import { existsSync } from 'node:fs';
import { ancestorsOf } from '../../../common/folders';
import type { ChangedFile, FileResult, TestOrFile } from '../../../protocol/messages';
import { testKey } from '../../../protocol/results';
import { ABSENT } from '../../records/observer/fingerprints';
import type { Input, TestRecord } from '../../records/shared/inputs';
import type { KnownProject, World } from '../../records/watcher/inputs/world';

export class Base {
  readonly #before: Map<string, string | undefined>;
  /** The added files and the folders above them. */
  readonly #addedPaths: Set<string>;

  constructor(
    private readonly world: World,
    private readonly changes: ChangedFile[],
  ) {
    this.#before = new Map(changes.map(({ file, before }) => [file, before]));
    this.#addedPaths = new Set(
      changes.flatMap(({ file, before }) => (before === ABSENT ? ancestorsOf(file) : [])),
    );
  }

  /** Returns those failures of `result` that one of the records shows on the base. */
  failuresOf(project: KnownProject, result: FileResult, records: TestRecord[]): TestOrFile[] {
    const { world, changes } = this;
    if (!changes.every(({ file }) => existsSync(file) && world.isOnlyModule(project, file))) return [];
    const earlier = records
      .filter((record) => this.#holds(project, record))
      .flatMap((each) => each.result ?? []);
    const failed = new Set(
      earlier.flatMap(({ tests }) => tests.filter(({ status }) => status === 'failed').map(testKey)),
    );
    // A changed type can keep a file from compiling without being among its inputs.
    const hasChangedTypes = changes.some(({ file }) => world.compilerInputs.isTypedSource(file));
    const ref = { file: result.file, project: result.project };
    return [
      ...(result.error && !hasChangedTypes && earlier.some(({ error }) => error) ? [ref] : []),
      ...result.tests
        .filter((test) => test.status === 'failed' && failed.has(testKey(test)))
        .map(({ titles, nth }) => ({ ...ref, test: { titles, nth } })),
    ];
  }

  #holds(project: KnownProject, { scopes, isEstimated }: TestRecord): boolean {
    const { changed } = this.world.judgeOf(project).verdictOn({ scopes });
    const changedOnDisk = new Set(changed);
    return (
      !isEstimated &&
      scopes.every(({ inputs }) =>
        inputs.every((input) => this.#holdsOnBase(input) ?? !changedOnDisk.has(input)),
      )
    );
  }

  /** Returns undefined if the input is the same on the base as on disk. */
  #holdsOnBase(input: Input): boolean | undefined {
    const { name } = input;
    if (input.kind === 'code')
      return (
        input.source ===
        (this.#before.has(name) ? this.#before.get(name) : this.world.disk.fingerprint('content', name))
      );
    if (input.kind !== 'file') return undefined;
    if (input.aspect === 'content')
      return this.#before.has(name) ? this.#before.get(name) === input.fingerprint : undefined;
    return this.#addedPaths.has(name) ? false : undefined;
  }
}
