/**
 * Observes each `globalSetup` in Jest's main process. What a `globalSetup` reads is an input of every test file in its
 * run.
 */
import type * as Transform from '@jest/transform';
import type { Config } from '@jest/types';
import { isOurBundle } from '../../../../common/bundles';
import { isInNodeModules } from '../../../../common/folders';
import { around } from '../../../../common/patch';
import { guarded } from '../../../../session/guard';
import { requireFromJest } from '../../../../session/user-jest';
import { observeFileSystem, observeFunctionsOf, unobserved } from '../../observer/file-system';
import { type FileFact, type Places, Uses, type UseSummary } from '../../observer/uses';
import { observeProcessEnv } from '../../observer/variables';
import type { ProcessInputs } from './process-inputs';

export interface SetupRun extends UseSummary {
  startedAt: number;
}

export class GlobalSetups {
  /** The latest run of each `globalSetup`, by the path of its module. */
  readonly #runs = new Map<string, SetupRun>();
  /** What the `globalSetup` modules read and wrote while they loaded, which happens only once. */
  readonly #loading: Uses;
  /** The variables that the calls of each `globalSetup` have set. */
  readonly #setVariables = new Map<string, string[]>();

  /** `freshVariables` returns the environment of a new Jest, or undefined if a run need not start from that. */
  constructor(
    private readonly places: Places,
    private readonly processInputs: ProcessInputs,
    private readonly freshVariables: () => NodeJS.ProcessEnv | undefined,
  ) {
    this.#loading = new Uses(places);
  }

  /** The variables that the `globalSetup` modules read while they loaded. */
  get variablesOfLoading(): string[] {
    return this.#loading.summary().variables;
  }

  since(time: number): SetupRun[] {
    return [...this.#runs.values()].filter(({ startedAt }) => startedAt >= time);
  }

  async observe(configs: [Config.GlobalConfig, ...Config.ProjectConfig[]]): Promise<void> {
    const [, project] = configs;
    const paths = new Set(configs.flatMap(({ globalSetup }) => globalSetup ?? []));
    if (!project || paths.size === 0) return;
    const { createScriptTransformer } = requireFromJest<typeof Transform>('@jest/transform');
    const prototype = Object.getPrototypeOf(
      await createScriptTransformer({ ...project, transform: [] }),
    ) as Transform.ScriptTransformer;
    observeFunctionsOf(requireFromJest('graceful-fs'));
    around(prototype, 'transformSource', (proceed) => unobserved(proceed));
    around(prototype, 'requireAndTranspileModule', (proceed, args) => {
      const [path, call] = args as [string, ((hook: unknown) => unknown)?];
      if (!paths.has(path) || !call) return proceed();
      const startedAt = Date.now();
      const uses = new Uses(this.places, this.#loading);
      const keepLeftovers = this.#hideLeftovers(path);
      let stop = listen(this.#loading);
      args[1] = (hook: unknown) => {
        stop();
        stop = listen(uses);
        return call(hook);
      };
      return (proceed() as Promise<unknown>).finally(() => {
        stop();
        guarded(() => {
          const summary = uses.summary();
          keepLeftovers(summary.ownVariables);
          this.#ended(path, { ...summary, startedAt });
        });
      });
    });
  }

  /**
   * Takes back the variables that earlier calls have set. A library such as dotenv leaves a variable alone if it is set,
   * so the tests would get the value from before an edit of `.env`. The returned function puts back those that the new
   * call has not set, because a `globalSetup` may do its work only once.
   */
  #hideLeftovers(path: string): (setAgain: string[]) => void {
    const fresh = this.freshVariables();
    const names = (fresh && this.#setVariables.get(path)) ?? [];
    const leftovers = names.map((name) => [name, process.env[name]] as const);
    for (const name of names) setVariable(name, fresh?.[name]);
    return (setAgain) =>
      leftovers.forEach(([name, value]) => setAgain.includes(name) || setVariable(name, value));
  }

  /**
   * Stores a finished run. If an earlier call read a file and this call did not, the module may have kept the content
   * in memory, so that file becomes an input of Jest's main process.
   */
  #ended(path: string, run: SetupRun): void {
    const loading = this.#loading.summary();
    const used = new Set([...run.files.map(({ name }) => name), ...run.ownPaths]);
    const maybeCached =
      this.#runs.get(path)?.files.filter(({ name, aspect }) => aspect === 'content' && !used.has(name)) ?? [];
    this.processInputs.addFacts([...loading.files, ...maybeCached]);
    this.processInputs.addLoadedModules(true);
    const packages = [
      ...loading.files.filter(({ fingerprint }) => fingerprint === undefined),
      ...packagesLoadedBy(path),
    ];
    this.processInputs.addPackages(
      packages.flatMap(({ aspect, name }) => (aspect === 'content' ? name : [])),
    );
    this.#setVariables.set(path, [
      ...new Set([...(this.#setVariables.get(path) ?? []), ...run.ownVariables]),
    ]);
    this.#runs.set(path, {
      ...run,
      files: [...run.files, ...packages],
      variables: [...run.variables, ...loading.variables],
      usesServer: run.usesServer || loading.usesServer,
      mayUseAnyFile: run.mayUseAnyFile || loading.mayUseAnyFile,
      ownPaths: [...run.ownPaths, ...loading.ownPaths],
      ownVariables: [...run.ownVariables, ...loading.ownVariables],
    });
  }
}

/** Returns the installed modules that a module has required. Jest may have loaded some of them earlier, unobserved. */
function packagesLoadedBy(path: string): FileFact[] {
  const modules = new Set([require.cache[path]]);
  for (const module of modules) for (const child of module?.children ?? []) modules.add(child);
  const names = [...modules].flatMap((module) => module?.filename ?? []);
  return names
    .filter((name) => isInNodeModules(name) && !isOurBundle(name))
    .map((name) => ({ kind: 'file', aspect: 'content', name }));
}

function setVariable(name: string, value: string | undefined): void {
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

function listen(uses: Uses): () => void {
  const stop = observeFileSystem(uses);
  const restoreEnv = observeProcessEnv(uses);
  return () => {
    stop();
    restoreEnv();
  };
}
