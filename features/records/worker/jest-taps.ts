/** Hears from Jest what it resolves, transforms and loads for a test file, and keeps its own reads for that out of sight. */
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

/** Whose work is under way, where it is not the test file's own. */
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

/** For each method of Jest's resolver, the index of the argument that says who asks. The specifier and the options follow it. */
const RESOLVING = {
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

/** Only the outcome counts, and what a resolver of the user's has read besides. */
function tapResolver(
  statics: typeof Resolver,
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
  for (const [method, at] of Object.entries(RESOLVING)) {
    around(statics.prototype as unknown as Methods, method, (proceed, args, resolver) =>
      resolving(proceed, (file) => {
        const [asker, name, given] = args.slice(at) as [string, unknown, ResolveOptions];
        if (resolver !== (file.file.resolver as unknown) || typeof name !== 'string' || !name) return;
        // Node's own modules resolve to themselves, but one that is mocked may have a manual mock.
        if (file.file.resolver.isCoreModule(name) && !method.startsWith('getMockModule')) return;
        const from = method.includes('FromDir') ? asker : dirname(asker);
        file.asked({
          ask: 'module',
          name,
          from,
          options: { conditions: given?.conditions, paths: given?.paths },
        });
      }),
    );
  }
  around(statics, 'unstable_shouldLoadAsEsm', (proceed, args) =>
    resolving(proceed, (file) => {
      const [module] = args as [string];
      // Without this class, Jest takes every file for CommonJS.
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
      const [module, given, source] = args as [string, Transform.TransformationOptions, string?];
      const isJson = method === 'transformJson';
      if (!listener.hasCompiler || ((isJson || isInNodeModules(module)) && !self.shouldTransform(module))) {
        unobserved(() => file.loaded(module));
        return listener.hasCompiler ? unobserved(proceed) : proceed();
      }
      const note = (outcome: { code: string; originalCode?: string }) => {
        const isCovered =
          !isJson && given.coverageProvider === 'babel' && shouldInstrument(module, given, self._config);
        const options = optionsAsJson(isCovered ? { ...given, instrument: true } : given);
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

/** The first module that Jest loads for a test file outside its sandbox is the environment's class. */
function tapEnvironment(prototype: ScriptTransformer, listener: TapListener): void {
  const served = new WeakSet<FileObservation>();
  const during = (work: () => unknown): unknown => {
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
    const environment = during(() => new Environment(...args)) as Methods;
    guarded(() => {
      listener.environmentMade(environment);
      if (typeof environment.runConfig === 'function') around(environment, 'setup', during);
    });
    return environment;
  };
  around(prototype, 'requireAndTranspileModule', (proceed, _, self) => {
    const file = listener.current;
    if (self._config !== file?.file.config) return proceed();
    const loading = during(proceed) as Promise<unknown>;
    if (served.has(file)) return loading;
    served.add(file);
    return loading.then((loaded) =>
      typeof loaded === 'function' ? new Proxy(loaded as new () => Methods, { construct }) : loaded,
    );
  });
}
