/**
 * Stores what each module compiles to, and which files and variables the compiler has read. While those are unchanged, a
 * new Jest need not load a transformer, which takes seconds with ts-jest.
 */
import { getOrCreate } from '../../../common/maps';
import { isWithin } from '../../../protocol/paths';
import type { TestRecord } from '../../records/shared/inputs';
import type { CompilerReads } from '../../records/shared/observation';
import type { CompiledModules } from '../../records/watcher/inputs/compilations';
import { JEST, NODE } from '../../records/watcher/inputs/setup-inputs';
import type { KnownProject, World } from '../../records/watcher/inputs/world';
import type { Judge } from '../../records/watcher/keeping/judge';
import type { StoredInput } from './format';
import type { Reader } from './reader';
import type { Store } from './store';

export class StoredCompilations {
  /** The entries that have been tried for each revision of the compiler's inputs. */
  readonly #tried = new WeakMap<CompiledModules, Set<string>>();
  readonly #stored = new WeakMap<CompiledModules, { version: number; name?: string }>();

  constructor(
    private readonly store: Store,
    private readonly world: World,
  ) {}

  /** Gives the judge the answers of the latest entry whose inputs hold, if there is one. */
  restore(project: KnownProject, judge: Judge, reader: Reader): void {
    const { modules } = judge;
    const tried = getOrCreate(this.#tried, modules, () => new Set());
    const startedAt = Date.now();
    for (const entry of this.store.entriesOf(this.store.subjectOf(project.watched.config))) {
      if (tried.has(entry.name) || entry.name === this.#stored.get(modules)?.name) continue;
      tried.add(entry.name);
      const compilations = this.store.read(entry, () => {
        const stored = reader.readCompiled(entry);
        if (!judge.isCurrent({ scopes: [stored] })) return undefined;
        // From now on, a change to any of these files starts a new revision, as if a compiler had read them.
        const hasMissedChange = this.world.compilerInputs.add(readsOf(stored.inputs), startedAt);
        return hasMissedChange ? undefined : stored.compilations();
      });
      if (!compilations) continue;
      const wasEmpty = modules.version === 0;
      for (const compilation of compilations) modules.learn(compilation);
      if (wasEmpty) this.#stored.set(modules, { version: modules.version, name: entry.name });
      return;
    }
  }

  /** Notes what the modules of a new record were compiled to. */
  learn({ compilations: { onDisk } }: KnownProject, { scopes }: TestRecord): void {
    for (const input of scopes.flatMap(({ inputs, holds }) => (holds ? [] : inputs))) {
      if (input.kind !== 'code' || input.compiler !== onDisk.revision) continue;
      const { name, options, source, compiled: id, hits } = input;
      onDisk.learn({ name, options, source, compiled: { id, instrumented: hits?.instrumented } });
    }
  }

  hasUnsaved({ compilations: { onDisk } }: KnownProject): boolean {
    return onDisk.version !== (this.#stored.get(onDisk)?.version ?? 0);
  }

  /** Call only when the compilers have reported all their reads. */
  save(project: KnownProject): void {
    const { onDisk } = project.compilations;
    const inputs = this.#inputsOf(project);
    this.#stored.set(onDisk, { version: onDisk.version });
    // `#inputsOf` has just read the inputs again. If one has changed, the compiled code may come from its old content.
    if (!inputs || this.world.disk.hasChanges) return;
    this.store.write((writer) => {
      const name = writer.writeCompiled(
        this.store.subjectOf(project.watched.config),
        inputs,
        onDisk.all.filter(({ compiled }) => compiled.id),
      );
      this.#stored.set(onDisk, { version: onDisk.version, name });
    });
  }

  /** Makes the next `save` write the answers again if their entry is gone, as after `store clear`. */
  noteIfRemoved({ compilations: { onDisk } }: KnownProject): void {
    const { name } = this.#stored.get(onDisk) ?? {};
    if (!name || !this.store.files.hasEntry(name)) this.#stored.delete(onDisk);
  }

  #inputsOf({ watched }: KnownProject): StoredInput[] | undefined {
    const { compilerInputs, disk, variables, setupInputs, places } = this.world;
    const { reads } = compilerInputs;
    if (!reads) return undefined;
    const isCache = (path: string) => places.ignored.some((folder) => isWithin(folder, path));
    const files = reads.files.filter(({ name }) => !isCache(name));
    const setup = [NODE, JEST].map((name) => ({ name, fingerprint: setupInputs.fingerprint(name) ?? '' }));
    return [
      ...files.map(({ aspect: read, name, isOnlyForTypes }): StoredInput => {
        // A stamp, which is a file's metadata, differs between checkouts. So a hash of the content is stored instead.
        const aspect = read === 'stamp' ? 'content' : read;
        const readFor = isOnlyForTypes ? 'types' : 'code';
        return { kind: 'file', aspect, name, fingerprint: disk.fingerprint(aspect, name), readFor };
      }),
      ...reads.variables.map((name) => ({
        kind: 'variable' as const,
        name,
        fingerprint: variables.fingerprint(name),
      })),
      ...setup.map((input) => ({ kind: 'setup' as const, ...input })),
      ...(setupInputs.scopeOf(watched.config).inputs as StoredInput[]),
    ];
  }
}

function readsOf(inputs: StoredInput[]): CompilerReads {
  return {
    files: inputs.flatMap((input) => {
      if (input.kind !== 'file' || input.aspect === 'git') return [];
      const { aspect, name, readFor } = input;
      return { aspect: aspect === 'content' ? 'stamp' : aspect, name, isOnlyForTypes: readFor === 'types' };
    }),
    variables: inputs.flatMap(({ kind, name }) => (kind === 'variable' ? name : [])),
    mayUseAnyFile: false,
  };
}
