/** Turns entries and their parts back into records. Every method throws `UnusableFile` if a file cannot be used. */
import { resolve } from 'node:path';
import { getOrCreate } from '../../../common/maps';
import type { FileRef } from '../../../protocol/messages';
import type { InstrumentedModule } from '../../reach/shared/instrumented-module';
import type { CodeInput, Scope, TestRecord } from '../../records/shared/inputs';
import type { Compilation } from '../../records/watcher/inputs/compilations';
import type { Entry } from './entry-names';
import {
  COMPILATIONS_PART,
  COMPILED_ENTRY,
  INPUTS_PART,
  MODULE_PART,
  MUTANTS_ENTRY,
  RECORD_ENTRY,
  type StoredCompilation,
  type StoredInput,
  type StoredInputs,
  type StoredMutants,
} from './format';
import type { StoreFiles } from './store-files';

const ONLY_UPWARDS = /^(\.\.[\\/]?)+$/;

/** The records that one reader gives share their equal scopes and modules, so that each is read and judged once. */
export class Reader {
  readonly #parts = new Map<string, StoredInput[]>();
  readonly #scopes = new Map<string, Scope>();
  readonly #modules = new Map<string, InstrumentedModule>();

  /** `knownModule` returns a module that is in memory already. */
  constructor(
    private readonly files: StoreFiles,
    private readonly knownModule: (id: string) => InstrumentedModule | undefined,
  ) {}

  /** The instrumented modules that the records and compilations so far refer to. */
  get modules(): InstrumentedModule[] {
    return [...this.#modules.values()];
  }

  readRecord(entry: Entry, ref: FileRef): TestRecord {
    const { result, modules, scopes, ...flags } = this.files.readEntry(entry, RECORD_ENTRY);
    return {
      ...flags,
      result: { ...result, ...ref },
      scopes: this.#scopesOf({ modules, scopes }),
      ranAt: entry.ranAt,
      isWhole: entry.kind !== 'partial',
      isEstimated: false,
    };
  }

  /** `record` has no result. It holds the inputs that the verdicts depend on. */
  readMutants(entry: Entry): StoredMutants & { record: TestRecord } {
    const { modules, scopes, ...mutants } = this.files.readEntry(entry, MUTANTS_ENTRY);
    const flags = { isWhole: true, isEstimated: false, hasHits: false, mayUseAnyFile: false };
    return {
      ...mutants,
      record: { ...flags, scopes: this.#scopesOf({ modules, scopes }), ranAt: entry.ranAt },
    };
  }

  /** The compilations are read only on demand, because the inputs of most entries no longer hold. */
  readCompiled(entry: Entry): { inputs: StoredInput[]; compilations(): Compilation[] } {
    const { parts, compilations } = this.files.readEntry(entry, COMPILED_ENTRY);
    return {
      inputs: this.#inputsIn(parts),
      compilations: () =>
        this.files.readPart(compilations, COMPILATIONS_PART).map((stored) => {
          const { name, options, source, compiled: id } = stored;
          return { name, options, source, compiled: { id, instrumented: this.#moduleOf(stored) } };
        }),
    };
  }

  #scopesOf({ modules, scopes }: StoredInputs): Scope[] {
    const code = modules.map((stored): CodeInput => {
      const { name, options, source, compiled, hits } = stored;
      const instrumented = this.#moduleOf(stored);
      // The revision of another process's compiler means nothing here, so it matches no revision.
      return {
        kind: 'code',
        name,
        options,
        source,
        compiled,
        compiler: '',
        hits: hits && instrumented && { ...hits, instrumented },
      };
    });
    const scopeOf = ({ holds, parts }: (typeof scopes)[number]) =>
      getOrCreate(this.#scopes, `${holds} ${parts.join()}`, () => ({ holds, inputs: this.#inputsIn(parts) }));
    return [{ inputs: code }, ...scopes.map(scopeOf)];
  }

  #moduleOf({ name: path, options, compiled: id, part }: StoredCompilation): InstrumentedModule | undefined {
    if (!part) return undefined;
    const read = () => ({ id, path, options, ...this.files.readPart(part, MODULE_PART) });
    return getOrCreate(this.#modules, id, () => this.knownModule(id) ?? read());
  }

  #inputsIn(parts: string[]): StoredInput[] {
    const read = (hash: string) =>
      this.files.readPart(hash, INPUTS_PART).flatMap((input) => this.#placesOf(input));
    return parts.flatMap((hash) => getOrCreate(this.#parts, hash, () => read(hash)));
  }

  /**
   * For a path just outside the checkout, two files must be unchanged: the one at the stored absolute path, and the one
   * at the same relative path from this checkout. For a parent folder of the checkout, only the relative path counts.
   */
  #placesOf(stored: StoredInput): StoredInput[] {
    if (stored.kind !== 'file' || stored.fromRoot === undefined) return [stored];
    const { fromRoot, ...input } = stored;
    const moved = { ...input, name: resolve(this.files.root, fromRoot) };
    return moved.name === input.name || ONLY_UPWARDS.test(fromRoot) ? [moved] : [input, moved];
  }
}
