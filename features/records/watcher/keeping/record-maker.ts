/**
 * Makes a record from a test file's run, in two steps. The inputs inside the project are collected at once, so that a
 * result never shows as current if a file was edited during its run. The many other inputs, such as installed packages
 * and resolutions, are added at the next look at the disk, when nobody is waiting for a mark.
 */
import { basename, dirname, join, resolve, sep } from 'node:path';
import { ancestorsOf } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import type { FileResult } from '../../../../protocol/messages';
import { isWithin } from '../../../../protocol/paths';
import type { InstrumentedModule } from '../../../reach/shared/instrumented-module';
import type { ReachState } from '../../../reach/shared/reach-state';
import type { ModuleHits } from '../../../reach/shared/recording';
import { digestOf, UNKNOWN } from '../../observer/fingerprints';
import type { FileFact } from '../../observer/uses';
import { EVERY_VARIABLE } from '../../observer/variables';
import {
  type CodeInput,
  type FileInput,
  type Input,
  keyOfQuestion,
  type Scope,
  type TestRecord,
} from '../../shared/inputs';
import type { CodeFact, Fact, Observation, ObservedScope } from '../../shared/observation';
import { filesIn } from '../../shared/resolving';
import type { Variables } from '../inputs/variables';
import type { KnownProject, World } from '../inputs/world';

/**
 * Records share one object for equal inputs. The table of those objects is cleared at this size, which only loses some
 * sharing.
 */
const MOST_SHARED = 100_000;

/** What was known when a test file started. */
export interface Start {
  project: KnownProject;
  runStartedAt: number;
  startedAt: number;
  variables: Variables;
  /** Present in a run on unsaved text. `texts` is keyed by path. For `compiler`, see `CodeInput.compiler`. */
  unsaved?: { texts: Readonly<Record<string, string>>; compiler: string };
}

export const snapshotFileOf = (file: string, result?: FileResult): string =>
  result?.snapshotFile ?? join(dirname(file), '__snapshots__', `${basename(file)}.snap`);

export class RecordMaker {
  #unfinished: (() => void)[] = [];
  readonly #shared = new Map<string, Input>();
  /**
   * Shared inputs for modules that a test file only loaded. That is the usual case, and it hits the same probes every
   * time.
   */
  readonly #onlyLoaded = new WeakMap<InstrumentedModule, Map<string, CodeInput>>();
  readonly #workerScopes = new WeakMap<ObservedScope, { own: Scope; later?: Scope[] }>();

  constructor(
    private readonly world: World,
    private readonly reach: ReachState,
  ) {}

  /** Without an observation, the inputs are estimated. `result` is absent for a file that was stopped. */
  make(file: string, start: Start, result?: FileResult, observation?: Observation): TestRecord {
    const { world } = this;
    const setups = world.globalSetups.since(start.runStartedAt);
    const written = new Set(setups.flatMap(({ ownPaths }) => ownPaths));
    const isWrittenBySetup = (path: string) =>
      written.size > 0 && ancestorsOf(path).some((each) => written.has(each));
    const isInput = (fact: Fact) =>
      ![fact.name, ...(fact.kind === 'resolution' ? filesIn(fact.fingerprint) : [])].some(isWrittenBySetup);
    const factsOf = (scope?: ObservedScope) =>
      (written.size > 0 ? scope?.facts.filter(isInput) : scope?.facts) ?? [];
    const hits = new Map(observation?.hits?.map((each) => [each.id, each]));
    const facts = [...factsOf(observation?.file), ...setups.flatMap(({ files }) => files)];
    const worker =
      observation &&
      getOrCreate(this.#workerScopes, observation.worker, () => ({
        own: this.#projectScope(factsOf(observation.worker), start, hits),
      }));
    const code = facts.findLast((fact) => fact.kind === 'code');
    if (code) start.project.compilations.options = code.options;
    const isEstimated = !observation?.hasCompiler || !code;
    const observed = [...setups, ...(observation ? [observation.file, observation.worker] : [])];
    const setByGlobalSetup = new Set(setups.flatMap(({ ownVariables }) => ownVariables));
    const readByTests = [...(observation?.file.variables ?? []), ...(observation?.worker.variables ?? [])];
    const variables = new Set([
      ...setups.flatMap((setup) => setup.variables),
      ...readByTests.filter((name) => !setByGlobalSetup.has(name)),
      ...(isEstimated ? [EVERY_VARIABLE] : []),
    ]);
    const processScope = world.processInputs.scope;
    const record: TestRecord = {
      result,
      ranAt: start.startedAt,
      isWhole: result?.tests.every(({ status }) => status !== 'not-run') ?? false,
      isEstimated,
      hasHits: observation?.hits !== undefined && !isEstimated,
      mayUseAnyFile: observed.some(({ mayUseAnyFile }) => mayUseAnyFile),
      usesServer: observed.some(({ usesServer }) => usesServer),
      scopes: [
        this.#projectScope(facts, start, hits),
        {
          inputs: [...variables].map((name) =>
            this.#share(name, { kind: 'variable', name, fingerprint: start.variables.fingerprint(name) }),
          ),
        },
        ...(worker ? [worker.own] : []),
        ...(isEstimated ? [this.#estimate(file, start, result)] : []),
        processScope,
        world.setupInputs.scopeOf(start.project.watched.config, observation?.usesSeed),
      ],
    };
    this.#unfinished.push(() => {
      start.project.graph.learn(file);
      if (worker) worker.later ??= this.#laterScopes(factsOf(observation.worker), start);
      // By now it is known what the config has read, so the scope of Jest's main process is replaced with the complete
      // one.
      const known = record.scopes.map((scope) =>
        scope === processScope ? world.processInputs.scope : scope,
      );
      record.scopes = [...known, ...this.#laterScopes(facts, start), ...(worker?.later ?? [])];
      if (!record.mayUseAnyFile) return;
      const isBroadFromRunStart = observed.some(
        (scope) => scope.mayUseAnyFile && scope !== observation?.file,
      );
      const time = isBroadFromRunStart ? start.runStartedAt : start.startedAt;
      const tree = world.tree.asOf(time, [...written, ...(observation?.ownPaths ?? [])]);
      record.scopes.push(tree);
      world.followTreeOf(record);
    });
    return record;
  }

  get hasUnfinished(): boolean {
    return this.#unfinished.length > 0;
  }

  /**
   * Adds the remaining inputs to the new records. Call it after the disk has been refreshed, and before any record is
   * judged on all of its inputs.
   */
  finishAll(): void {
    for (const finish of this.#unfinished.splice(0)) finish();
  }

  #projectScope(facts: Fact[], start: Start, hits: Map<string, ModuleHits>): Scope {
    const inputs = facts.flatMap((fact): Input | [] => {
      if (fact.kind === 'code') return this.#codeInput(fact, start, hits.get(fact.compiled));
      if (fact.kind !== 'file' || fact.fingerprint === undefined) return [];
      const text = fact.aspect === 'content' ? start.unsaved?.texts[fact.name] : undefined;
      return this.#fileInput(fact, text === undefined ? fact.fingerprint : digestOf(text));
    });
    this.world.followed.addInputs(inputs);
    return { inputs };
  }

  #laterScopes(facts: Fact[], { project, runStartedAt }: Start): Scope[] {
    const resolutions = facts.flatMap((fact) =>
      fact.kind === 'resolution' ? this.#share(keyOfQuestion(fact), fact) : [],
    );
    project.resolutions.learn(resolutions, runStartedAt);
    const installed = facts.flatMap((fact) =>
      fact.kind === 'file' && fact.fingerprint === undefined
        ? this.#fileInput(fact, this.world.disk.asOf(runStartedAt, fact.aspect, fact.name))
        : [],
    );
    return [{ inputs: [...resolutions, ...installed], holds: 'installed' }];
  }

  /**
   * Estimates the inputs of a run that was not observed, in the way that Jest selects related tests. They are the files
   * that its imports lead to, the configs in the folders above those files, and its snapshot file.
   */
  #estimate(file: string, { project, startedAt, unsaved }: Start, result?: FileResult): Scope {
    const { disk, followed } = this.world;
    const closure = project.graph.closureOf(file);
    const files = closure.filter((path) => !path.endsWith(sep));
    const snapshots = snapshotFileOf(file, result);
    for (const folder of closure)
      if (folder.endsWith(sep) && isWithin(followed.root, folder))
        project.resolutions.followFolder(resolve(folder));
    disk.refresh([...files, snapshots]);
    const content = (name: string, fingerprint: string) =>
      this.#fileInput({ kind: 'file', aspect: 'content', name }, fingerprint);
    const asLoaded = (name: string) => {
      const text = unsaved?.texts[name];
      if (text !== undefined) return digestOf(text);
      return disk.hasHeldSince(startedAt, 'content', name) ? disk.fingerprint('content', name) : UNKNOWN;
    };
    const question = { ask: 'imports', name: file } as const;
    project.resolutions.forgetImports();
    const inputs: Input[] = [
      ...files.map((name) => content(name, asLoaded(name))),
      // The run may have written the snapshot file itself, so its present content is taken.
      content(snapshots, disk.fingerprint('content', snapshots)),
      { kind: 'resolution', ...question, fingerprint: project.resolutions.answer(question) },
    ];
    followed.addInputs(inputs);
    return { inputs };
  }

  #codeInput(fact: CodeFact, start: Start, moduleHits?: ModuleHits): CodeInput {
    const compiler = start.unsaved?.compiler ?? start.project.compilations.revisionAt(start.runStartedAt);
    const instrumented = moduleHits && this.reach.moduleById(moduleHits.id);
    if (!moduleHits || !instrumented) return { ...fact, compiler };
    const { all, byTest, linesSeen } = moduleHits;
    const input = { ...fact, compiler, hits: { instrumented, all, byTest, linesSeen } };
    if (byTest ?? linesSeen) return input;
    const known = getOrCreate(this.#onlyLoaded, instrumented, () => new Map());
    // Only the input for the compiler's latest revision is kept, because a module may outlive many revisions.
    if (known.get(all)?.compiler !== compiler) known.set(all, input);
    return known.get(all) ?? input;
  }

  #fileInput({ kind, aspect, name, except }: FileFact, fingerprint: string): FileInput {
    const input: FileInput = { kind, aspect, name, fingerprint, except };
    return except ? input : this.#share(`${aspect}\0${name}`, input);
  }

  /** Returns the shared object that equals this input. Only the latest fingerprint under each key is shared. */
  #share<Shared extends Exclude<Input, CodeInput>>(key: string, input: Shared): Shared {
    const known = this.#shared.get(key) as Shared | undefined;
    if (known?.fingerprint === input.fingerprint) return known;
    if (this.#shared.size >= MOST_SHARED) this.#shared.clear();
    this.#shared.set(key, input);
    return input;
  }
}
