/**
 * Keeps the verdicts on mutants in the store. One entry holds all verdicts of a test file, with everything that any of
 * its runs has used, because a mutant can lead a test to other modules and files. The entry is judged like a record. It
 * has no probe hits, so any edit of a module that the file loads outdates it.
 *
 * There is one exception. If the test file has only gained tests, the tests that noticed a mutant still do.
 */
import type * as BabelParser from '@babel/parser';
import { textOf } from '../../../common/folders';
import type { FileRef } from '../../../protocol/messages';
import { isNoticed, type MutantVerdict } from '../../../protocol/mutants';
import { digestOf } from '../../records/observer/fingerprints';
import type { Scope, TestRecord } from '../../records/shared/inputs';
import type { Fact, Observation, ObservedScope } from '../../records/shared/observation';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import { projectInputsOf } from '../../records/watcher/keeping/file-records';
import { Reader } from '../../store/watcher/reader';
import type { Store } from '../../store/watcher/store';
import { onlyAddsTests } from './added-tests';
import type { KnownVerdicts, TriedFile } from './tried-file';

export class StoredVerdicts {
  readonly #reader?: Reader;
  /** For each test file, its text when the check began, and the inputs of the verdicts that were taken over. */
  readonly #starts = new Map<FileRef, { source: string; record?: TestRecord }>();
  readonly #startedAt = Date.now();

  /** `savedTexts` are the mutated sources as they are on disk. */
  constructor(
    private readonly parts: { changes: ChangeTracker; store?: Store; babel: typeof BabelParser },
    private readonly savedTexts: Record<string, string>,
  ) {
    this.#reader = parts.store && new Reader(parts.store.files, () => undefined);
  }

  /** Resolves to the verdicts of the latest entry whose inputs hold. Call it after a look at the disk. */
  async read(project: KnownProject, ref: FileRef, { reusesNothing = false }): Promise<KnownVerdicts> {
    const { store, changes, babel } = this.parts;
    const source = textOf(ref.file);
    this.#starts.set(ref, { source });
    for (const entry of store && !reusesNothing ? store.entriesOf(subjectOf(store, project, ref)) : []) {
      const stored = store?.read(entry, () => this.#reader?.readMutants(entry));
      const isSame = stored?.source === source;
      if (!stored || (!isSame && !onlyAddsTests(babel, ref.file, stored.source, source))) continue;
      const record = isSame ? stored.record : withoutInputsOf(ref.file, stored.record);
      const judge = changes.world.judgeOf(project);
      changes.world.followed.addInputs(projectInputsOf(record));
      await judge.settle([[record]]);
      if (!judge.isCurrent(record)) continue;
      this.#starts.set(ref, { source, record });
      const all = stored.verdicts.map(({ key, tests, ...verdict }): [string, MutantVerdict] => [
        key,
        { ...verdict, tests: tests.map((titles) => ({ ...ref, titles })), reused: true },
      ]);
      if (isSame) return { verdicts: new Map(all) };
      const beforeNewTests = { verdicts: new Map(all), testKeys: new Set(stored.testKeys) };
      return { verdicts: new Map(all.filter(([, verdict]) => isNoticed(verdict))), beforeNewTests };
    }
    return { verdicts: new Map() };
  }

  /** Makes a record of each file that has run, and stores it. Resolves to false if one's code has been edited meanwhile. */
  async write(files: { project: KnownProject; file: TriedFile }[]): Promise<boolean> {
    const { store, changes } = this.parts;
    const made = [];
    for (const { project, file } of files)
      if (file.observations.length > 0)
        made.push({ project, file, record: await this.#recordOf(project, file) });
    changes.world.disk.refresh();
    changes.keeper.maker.finishAll();
    for (const { project, file, record } of made) {
      const { source = '', record: earlier } = this.#starts.get(file.ref) ?? {};
      if (
        !store ||
        !file.testKeys ||
        record.isEstimated ||
        record.usesServer ||
        textOf(file.ref.file) !== source
      )
        continue;
      const verdicts = [...file.verdicts].map(([key, { status, tests, testCount }]) => {
        return { key, status, tests: tests.map(({ titles }) => titles), testCount };
      });
      // The verdicts that were taken over expire when they would have, and still depend on their own inputs.
      const joint = {
        scopes: [...record.scopes, ...(earlier?.scopes ?? [])],
        ranAt: earlier ? earlier.ranAt + 1 : record.ranAt,
      };
      const { testKeys } = file;
      store.write((writer) =>
        writer.writeMutants(subjectOf(store, project, file.ref), joint, { source, testKeys, verdicts }),
      );
    }
    const isEdited = ({ kind, name, ...input }: ReturnType<typeof projectInputsOf>[number]) =>
      kind === 'code' &&
      'source' in input &&
      input.source !== changes.world.disk.fingerprint('content', name);
    return !made.some(({ record }) => projectInputsOf(record).some(isEdited));
  }

  /** The runs have loaded mutated texts, but what they show is about the sources on disk. */
  async #recordOf(project: KnownProject, { ref, observations }: TriedFile): Promise<TestRecord> {
    const { changes } = this.parts;
    const modules = project.compilations.onDisk;
    const observation = jointObservation(observations);
    const facts: Fact[] = [];
    for (const fact of observation.file.facts) {
      const saved = fact.kind === 'code' ? this.savedTexts[fact.name] : undefined;
      if (fact.kind !== 'code' || saved === undefined) facts.push(fact);
      else {
        const source = digestOf(saved);
        if (!modules.get(fact, source)) await modules.ask([fact]);
        facts.push({ ...fact, source, compiled: modules.get(fact, source)?.id ?? '' });
      }
    }
    const start = {
      project,
      runStartedAt: this.#startedAt,
      startedAt: this.#startedAt,
      variables: changes.world.variables,
      unsaved: { texts: this.savedTexts, compiler: '' },
    };
    return changes.keeper.maker.make(ref.file, start, undefined, {
      ...observation,
      file: { ...observation.file, facts },
    });
  }
}

const subjectOf = (store: Store, { watched }: KnownProject, { file }: FileRef): string =>
  store.subjectOf(watched.config, `${file} mutants`);

function withoutInputsOf(file: string, record: TestRecord): TestRecord {
  const isOwn = (input: Scope['inputs'][number]) =>
    input.name === file && ['code', 'file'].includes(input.kind);
  const scopes = record.scopes.map((scope) =>
    scope.inputs.some(isOwn) ? { ...scope, inputs: scope.inputs.filter((input) => !isOwn(input)) } : scope,
  );
  return { ...record, scopes };
}

function jointObservation(all: Observation[]): Observation {
  const joint = (scopes: ObservedScope[]): ObservedScope => {
    const facts = new Set([...new Set(scopes)].flatMap((scope) => scope.facts));
    return {
      facts: [...new Map([...facts].map((fact) => [JSON.stringify(fact), fact])).values()],
      variables: [...new Set(scopes.flatMap(({ variables }) => variables))],
      mayUseAnyFile: scopes.some(({ mayUseAnyFile }) => mayUseAnyFile),
      usesServer: scopes.some(({ usesServer }) => usesServer),
    };
  };
  return {
    file: joint(all.map(({ file }) => file)),
    worker: joint(all.map(({ worker }) => worker)),
    ownPaths: [...new Set(all.flatMap(({ ownPaths }) => ownPaths))],
    hasCompiler: all.every(({ hasCompiler }) => hasCompiler),
    usesSeed: all.some(({ usesSeed }) => usesSeed),
  };
}
