/**
 * Patches Jest to learn what it resolves, transforms and loads for a test file. The files that Jest itself reads for
 * that work are kept out of the test file's own inputs.
 */
import type { TransformResult } from '@jest/transform';
import type * as Transform from '@jest/transform';
import type Resolver from 'jest-resolve';
import path from 'node:path';
import vm from 'node:vm';
import { isInNodeModules, textOf } from '../../../common/folders';
import { around } from '../../../common/patch';
import { plainError } from '../../../common/plain-error';
import type { JestPackages, ScriptTransformer } from '../../../runner/jest-packages';
import { optionsAsJson } from '../../../runner/messages';
import { guarded } from '../../../session/guard';
import { unobserved } from '../observer/file-system';
import type { Question } from '../shared/inputs';
import type { FileObservation } from './file-observation';

// eslint-disable-next-line @typescript-eslint/unbound-method -- taken now, because a test may spy on them
const { dirname, extname, join } = path;

/** The part of Jest that is running, when the running code is not the test file's own. */
export type Activity = 'framework' | 'environment' | 'resolver';

export interface TapListener {
  /** The test file that is running. */
  readonly current: FileObservation | undefined;
  /** Whether transformers run in a compiler. */
  readonly hasCompiler: boolean;
  /** Returns the function that ends the activity. */
  begin(activity: Activity): () => void;
  environmentMade(environment: { global?: { process?: { env?: NodeJS.ProcessEnv } } }): void;
}

type ResolveOptions = Extract<Question, { ask: 'module' }>['options'];
type Methods = Record<string, unknown>;

/**
 * For each method of Jest's resolver, the index of the argument that names the importing file or folder. The specifier
 * and the options are the next two arguments.
 */
const IMPORTER_ARGUMENT_INDEX = {
  resolveModule: 0,
  resolveModuleAsync: 0,
  getMockModule: 0,
  getMockModuleAsync: 0,
  resolveStubModuleName: 0,
  resolveModuleFromDirIfExists: 0,
  getModuleID: 1,
  getModuleIDAsync: 1,
};

export function tapJest(jest: JestPackages, transformer: ScriptTransformer, listener: TapListener): void {
  let isInFramework = false;
  around(jest.Runtime.prototype, 'requireInternalModule', (proceed) => {
    if (isInFramework) return proceed();
    const end = listener.begin('framework');
    isInFramework = true;
    try {
      return proceed();
    } finally {
      isInFramework = false;
      end();
    }
  });
  const current = () => (isInFramework ? undefined : listener.current);
  tapResolver(jest.Resolver, listener, current);
  tapTransformer(jest, transformer, listener, current);
  tapEnvironment(transformer, listener);
}

/**
 * Records the answer of each resolution. The files that are read to find it are not inputs, except for extra files that
 * a custom resolver reads.
 */
function tapResolver(
  resolverClass: typeof Resolver,
  listener: TapListener,
  current: () => FileObservation | undefined,
): void {
  let isResolving = false;
  const resolving = (proceed: () => unknown, ask: (file: FileObservation) => void) => {
    if (isResolving) return proceed();
    const end = listener.begin('resolver');
    isResolving = true;
    try {
      return proceed();
    } finally {
      const file = current();
      if (file) guarded(() => ask(file));
      isResolving = false;
      end();
    }
  };
  for (const [method, importerIndex] of Object.entries(IMPORTER_ARGUMENT_INDEX)) {
    around(resolverClass.prototype as unknown as Methods, method, (proceed, args, resolver) =>
      resolving(proceed, (file) => {
        const [importer, name, givenOptions] = args.slice(importerIndex) as [string, unknown, ResolveOptions];
        if (resolver !== (file.file.resolver as unknown) || typeof name !== 'string' || !name) return;
        // Node's core modules resolve to themselves, but a mocked one may have a manual mock.
        if (file.file.resolver.isCoreModule(name) && !method.startsWith('getMockModule')) return;
        const from = method.includes('FromDir') ? importer : dirname(importer);
        file.asked({
          ask: 'module',
          name,
          from,
          options: { conditions: givenOptions?.conditions, paths: givenOptions?.paths },
        });
      }),
    );
  }
  around(resolverClass, 'unstable_shouldLoadAsEsm', (proceed, args) =>
    resolving(proceed, (file) => {
      const [module] = args as [string];
      // Without `vm.SyntheticModule`, Jest treats every file as CommonJS.
      if (vm.SyntheticModule)
        file.asked({ ask: 'format', name: join(dirname(module), `module${extname(module)}`) });
    }),
  );
}

function tapTransformer(
  jest: JestPackages,
  prototype: ScriptTransformer,
  listener: TapListener,
  current: () => FileObservation | undefined,
): void {
  const { shouldInstrument } = jest.require('@jest/transform') as typeof Transform;
  for (const method of ['transform', 'transformAsync', 'transformJson'] as const) {
    around(prototype, method, (proceed, args, self) => {
      const file = current();
      if (!file || self._config !== file.file.config)
        return listener.hasCompiler ? unobserved(proceed) : proceed();
      const [module, givenOptions, source] = args as [string, Transform.TransformationOptions, string?];
      const isJson = method === 'transformJson';
      if (!listener.hasCompiler || ((isJson || isInNodeModules(module)) && !self.shouldTransform(module))) {
        unobserved(() => file.loaded(module));
        return listener.hasCompiler ? unobserved(proceed) : proceed();
      }
      const note = (outcome: { code: string; originalCode?: string }) => {
        const isCovered =
          !isJson &&
          givenOptions.coverageProvider === 'babel' &&
          shouldInstrument(module, givenOptions, self._config);
        const options = optionsAsJson(isCovered ? { ...givenOptions, instrument: true } : givenOptions);
        file.transformed({ path: module, options, text: source ?? textOf(module), outcome }, isJson);
      };
      const succeeded = (result: unknown) => {
        guarded(() =>
          unobserved(() => note(isJson ? { code: result as string } : (result as TransformResult))),
        );
        return result;
      };
      const failed = (error: unknown): never => {
        guarded(() => unobserved(() => note({ code: plainError(error).message })));
        throw error;
      };
      try {
        const result = unobserved(proceed);
        return method === 'transformAsync'
          ? (result as Promise<unknown>).then(succeeded, failed)
          : succeeded(result);
      } catch (error) {
        return failed(error);
      }
    });
  }
}

/**
 * Marks the loading, construction and set-up of the test environment as the activity `environment`. The environment's
 * class is recognised as the first module that Jest loads for a test file outside its sandbox.
 */
function tapEnvironment(prototype: ScriptTransformer, listener: TapListener): void {
  const filesWithEnvironment = new WeakSet<FileObservation>();
  const asEnvironmentWork = (work: () => unknown): unknown => {
    const end = listener.begin('environment');
    let outcome: unknown;
    try {
      return (outcome = work());
    } finally {
      if (outcome instanceof Promise) outcome.then(end, end);
      else end();
    }
  };
  const construct = (Environment: new (...args: unknown[]) => Methods, args: unknown[]) => {
    const environment = asEnvironmentWork(() => new Environment(...args)) as Methods;
    guarded(() => {
      listener.environmentMade(environment);
      if (typeof environment.setup === 'function') around(environment, 'setup', asEnvironmentWork);
    });
    return environment;
  };
  around(prototype, 'requireAndTranspileModule', (proceed, _, self) => {
    const file = listener.current;
    if (self._config !== file?.file.config) return proceed();
    const loading = asEnvironmentWork(proceed) as Promise<unknown>;
    if (filesWithEnvironment.has(file)) return loading;
    filesWithEnvironment.add(file);
    return loading.then((loaded) =>
      typeof loaded === 'function' ? new Proxy(loaded as new () => Methods, { construct }) : loaded,
    );
  });
}
