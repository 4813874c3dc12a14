/**
 * Turns records into entries and parts. Most of a record's inputs are the same for many records, so they go into shared
 * parts: one for each installed package, and one for the rest of a scope.
 */
import { isAbsolute, parse, relative, sep } from 'node:path';
import { isInNodeModules } from '../../../common/folders';
import { getOrCreate, groupBy } from '../../../common/maps';
import { shortHash } from '../../../common/store-folder';
import type { FileResult } from '../../../protocol/messages';
import { isWithin } from '../../../protocol/paths';
import { hasFailure, testKey } from '../../../protocol/results';
import type { InstrumentedModule } from '../../reach/shared/instrumented-module';
import type { CodeInput, Scope, TestRecord } from '../../records/shared/inputs';
import type { Compilation } from '../../records/watcher/inputs/compilations';
import type {
  StoredCompilation,
  StoredCompiled,
  StoredInput,
  StoredInputs,
  StoredMutants,
  StoredRecord,
} from './format';
import type { StoreFiles } from './store-files';

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Hashing a source takes a while, so each module's hash is kept for as long as the module is. */
const partsOfModules = new WeakMap<InstrumentedModule, string>();

/** A writer serves one batch of records, because it assumes that the parts which it has written are still there. */
export class Writer {
  readonly #scopes = new Map<Scope, string[]>();
  readonly #modules = new Map<InstrumentedModule, string>();

  constructor(private readonly files: StoreFiles) {}

  /** Returns the entry's name. */
  writeRecord(subject: string, record: TestRecord, result: FileResult): string {
    const { ranAt, isWhole, hasHits, mayUseAnyFile, isFlaky, usesServer, failsWithProbes, isOfFailedRun } =
      record;
    const { modules, scopes } = this.#writeScopes(record.scopes);
    const flags = { hasHits, mayUseAnyFile, isFlaky, usesServer, failsWithProbes, isOfFailedRun };
    const stored: StoredRecord = { result, ...flags, modules, scopes };
    const testsThatRan = result.tests.filter(({ status }) => !isWhole && status !== 'not-run').map(testKey);
    const inputs = shortHash(
      JSON.stringify([modules.map(({ compiled }) => compiled), scopes, testsThatRan, hasHits]),
    );
    const kind = !isWhole ? 'partial' : isFlaky || hasFailure(result) ? 'failed' : 'passed';
    return this.files.writeEntry({ subject, kind, ranAt, inputs }, stored);
  }

  writeMutants(subject: string, record: Pick<TestRecord, 'scopes' | 'ranAt'>, mutants: StoredMutants): void {
    const stored = this.#writeScopes(record.scopes);
    const distinct = <T>(all: T[]) => [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
    const inputs = { modules: distinct(stored.modules), scopes: distinct(stored.scopes) };
    const entry = {
      subject,
      kind: 'mutants',
      ranAt: record.ranAt,
      inputs: shortHash(this.files.portableJson(inputs)),
    } as const;
    this.files.writeEntry(entry, { ...inputs, ...mutants });
  }

  /** Returns the entry's name. */
  writeCompiled(subject: string, inputs: StoredInput[], all: Compilation[]): string {
    const parts = this.#writeInputs(inputs);
    const compilations = this.files.writePart(
      all.map(({ compiled: { id, instrumented }, name, options, source }): StoredCompilation => {
        return { name, options, source, compiled: id, part: instrumented && this.#writeModule(instrumented) };
      }),
    );
    const entry = { subject, kind: 'compiled', ranAt: Date.now(), inputs: shortHash(parts.join()) } as const;
    return this.files.writeEntry(entry, { parts, compilations } satisfies StoredCompiled);
  }

  #writeScopes(all: Scope[]): StoredInputs {
    const code = all.flatMap(({ inputs }) => inputs.filter((input) => input.kind === 'code'));
    const scopes = all
      .map((scope) => ({
        holds: scope.holds,
        parts: getOrCreate(this.#scopes, scope, () => this.#writeScope(scope)),
      }))
      .filter(({ parts }) => parts.length > 0);
    return { modules: code.map((input) => this.#moduleOf(input)), scopes };
  }

  #moduleOf({ name, options, source, compiled, hits }: CodeInput): StoredRecord['modules'][number] {
    if (!hits) return { name, options, source, compiled };
    const { instrumented, ...bits } = hits;
    return { name, options, source, compiled, part: this.#writeModule(instrumented), hits: bits };
  }

  #writeModule(module: InstrumentedModule): string {
    return getOrCreate(this.#modules, module, () => {
      const known = partsOfModules.get(module);
      if (known && this.files.hasPart(known)) return known;
      const hash = this.files.writePart({ source: module.source, probeTable: module.probeTable });
      partsOfModules.set(module, hash);
      return hash;
    });
  }

  #writeScope({ inputs }: Scope): string[] {
    // The cast is safe, because only estimated records have inputs about imports, and those are never stored.
    return this.#writeInputs(inputs.filter((input) => input.kind !== 'code') as StoredInput[]);
  }

  #writeInputs(inputs: StoredInput[]): string[] {
    const groups = groupBy(
      inputs,
      (input) => PACKAGE_FOLDER.exec('from' in input ? input.from : input.name)?.[0],
    );
    return [...groups.values()]
      .map((group) => this.files.writePart(inOrder(group).map((input) => this.#withWayFromRoot(input))))
      .sort();
  }

  /**
   * A test may have come to a path outside the checkout by its absolute name, or by going up from the checkout. Both
   * ways are stored, because they lead to different files from another checkout.
   */
  #withWayFromRoot(input: StoredInput): StoredInput {
    const { root } = this.files;
    if (input.kind !== 'file' || isInNodeModules(input.name) || isWithin(root, input.name)) return input;
    const fromRoot = relative(root, input.name);
    const topFolderOf = (path: string) => path.slice(parse(path).root.length).split(sep)[0];
    const isNear = !isAbsolute(fromRoot) && topFolderOf(root) === topFolderOf(input.name);
    return isNear ? { ...input, fromRoot } : input;
  }
}

/** Sorts inputs, so that the order in which a test file used them does not make a new part. */
function inOrder(inputs: StoredInput[]): StoredInput[] {
  const keyed = inputs.map((input) => ({
    input,
    key: `${input.name}\0${'from' in input ? input.from : 'aspect' in input && input.aspect}`,
  }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ input }) => input);
}
