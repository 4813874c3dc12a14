/**
 * Tracks everything that the transformers have read besides the sources that they were handed: configs, plugins and
 * types.
 */
import { isInNodeModules, readIfPresent, statsOf } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import { isWithin } from '../../../../protocol/paths';
import type { Aspect } from '../../observer/fingerprints';
import type { CompilerReads } from '../../shared/observation';
import type { DiskChange } from './disk';
import type { FollowedPaths } from './folder-watcher';

/** A source that a type checker has read, as of the last look at the disk. */
export interface TypedSource {
  text: string;
  mtimeMs: number;
}

export interface TypeEdit {
  path: string;
  before: TypedSource;
  after: TypedSource;
}

export class CompilerInputs {
  readonly #aspects = new Map<string, Set<Aspect>>();
  readonly #typedSources = new Map<string, TypedSource | undefined>();
  readonly #variables = new Set<string>();
  #mayUseAnyFile = false;
  #hasMissedChange = false;

  /** Reads within the `ignored` folders do not count. TypeScript lists a store that lies inside the project. */
  constructor(
    private readonly followed: FollowedPaths,
    private readonly ignored: string[],
  ) {}

  /**
   * Adds what a compiler has read. Returns whether a change was missed, which happens if a file changed after `since`
   * but before it was known to be an input.
   */
  add({ files, variables, mayUseAnyFile }: CompilerReads, since: number): boolean {
    const { disk } = this.followed;
    this.#mayUseAnyFile ||= mayUseAnyFile;
    for (const name of variables) this.#variables.add(name);
    for (const { aspect, name, isOnlyForTypes } of files) {
      if (isOnlyForTypes ? this.#typedSources.has(name) : this.#aspects.get(name)?.has(aspect)) continue;
      if (this.ignored.some((folder) => isWithin(folder, name))) continue;
      if (isOnlyForTypes) this.#typedSources.set(name, typedSourceAt(name));
      else getOrCreate(this.#aspects, name, () => new Set()).add(aspect);
      disk.refresh([name]);
      this.followed.add(aspect, name);
      this.#hasMissedChange ||= !disk.hasHeldSince(since, aspect, name);
    }
    return this.#hasMissedChange;
  }

  /** Call when a compiler has ended without saying what it has read. */
  readsWereLost(): void {
    this.#hasMissedChange = true;
  }

  /** All that the compilers have read. It is undefined if that is not known, or has changed since the last look. */
  get reads(): CompilerReads | undefined {
    if (this.#mayUseAnyFile || this.#hasMissedChange) return undefined;
    const files = [...this.#aspects].flatMap(([name, aspects]) =>
      [...aspects].map((aspect) => ({ aspect, name, isOnlyForTypes: false })),
    );
    for (const name of this.#typedSources.keys()) files.push({ aspect: 'stamp', name, isOnlyForTypes: true });
    return { files, variables: [...this.#variables], mayUseAnyFile: false };
  }

  variablesChanged(names: string[]): void {
    this.#hasMissedChange ||= this.#mayUseAnyFile || names.some((name) => this.#variables.has(name));
  }

  has(path: string): boolean {
    return this.#aspects.has(path) || this.#typedSources.has(path);
  }

  /** Whether a transformer has read the file for more than its types. */
  isReadWhole(path: string): boolean {
    return this.#aspects.get(path)?.has('stamp') ?? false;
  }

  isTypedSource(path: string): boolean {
    return this.#typedSources.has(path);
  }

  /**
   * Picks out the changes that matter to the transformers. Call it once for each look at the disk. `mayAlterAnything`
   * is true if more has changed than the text of some typed sources.
   */
  take(changes: DiskChange[]): { edits: TypeEdit[]; mayAlterAnything: boolean; changedAt: number } {
    const changedAt = changes.reduce(
      (last, { settledAt }) => Math.max(last, settledAt),
      this.#hasMissedChange ? Date.now() : 0,
    );
    let mayAlterAnything = this.#hasMissedChange;
    this.#hasMissedChange = false;
    const edits: TypeEdit[] = [];
    for (const { filePath: path, aspects } of changes) {
      const read = this.#aspects.get(path);
      mayAlterAnything ||=
        (this.#mayUseAnyFile && !isInNodeModules(path)) || [...aspects].some((each) => read?.has(each));
      if (!this.#typedSources.has(path) || !aspects.has('stamp')) continue;
      const [before, after] = [this.#typedSources.get(path), typedSourceAt(path)];
      this.#typedSources.set(path, after);
      if (before && after) edits.push({ path, before, after });
      else mayAlterAnything = true;
    }
    return { edits, mayAlterAnything, changedAt };
  }
}

/** Returns undefined for a file that does not exist or is being written. */
function typedSourceAt(path: string): TypedSource | undefined {
  const [mtimeMs, text] = [statsOf(path)?.mtimeMs, readIfPresent(path)];
  return mtimeMs !== undefined && text !== undefined && statsOf(path)?.mtimeMs === mtimeMs
    ? { text, mtimeMs }
    : undefined;
}
