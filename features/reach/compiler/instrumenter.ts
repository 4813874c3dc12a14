/**
 * Inserts text into modules as V8 is handed them, and hides it from the code that runs. Transformers, Jest's caches and
 * its source maps therefore only ever hold the plain code. Reach inserts its probes this way, and Show Values its notes.
 */
import type { TransformResult } from '@jest/transform';
import type { Config } from '@jest/types';
import vm from 'node:vm';
import { around } from '../../../common/patch';
import type { ScriptTransformer } from '../../../runner/jest-packages';
import { optionsAsJson } from '../../../runner/messages';
import { guarded } from '../../../session/guard';
import { hideFromStacks, hideFromToString, type ProbedModules } from '../worker/hiding';
import type { ProbedModule } from '../worker/probed-module';
import type { CompiledCode } from './compiled-code';

/** Decides what is inserted while one test file runs, and hears what that file has seen of it. */
export interface Instrumentation {
  /** The config that the test file runs with. */
  config: Config.ProjectConfig;
  /** Whether the module at this path may get insertions. */
  concerns(path: string): boolean;
  /** Returns null for a module that is to run as it is. */
  plan(compiled: CompiledCode): ProbedModule | null;
  /** Called as a module is loaded. Returns the value of its variable, or undefined if it is to run as it is after all. */
  load(module: ProbedModule): unknown;
  seenAt?(module: ProbedModule, line: number): void;
  seenIn?(text: string): void;
  /** `module` is that of the innermost frame, `site`, if it has insertions. */
  seenBy?(error: unknown, module?: ProbedModule, site?: NodeJS.CallSite): void;
}

/** Jest's Runtime, before Jest 30. */
interface WrappingRuntime {
  _environment: { getVmContext(): vm.Context | null };
  createScriptFromCode?: (code: string, path: string) => unknown;
  wrapCodeInModuleWrapper?(code: string): string;
}

interface CurrentFile {
  instrumentation: Instrumentation;
  sandbox?: vm.Context;
  /** The variables that the sandbox has been given. */
  variables: Set<string>;
  /** One for the sandbox, and one for the realm around it. */
  areStacksHidden: (() => boolean)[];
}

/** Gives a realm's `Function.prototype` and `Error` without reading a global, which the realm's owner could notice. */
const INTRINSICS = new vm.Script(`[
  (() => {}).__proto__,
  (() => { try { null.a; } catch (error) { return error.constructor.__proto__; } })(),
]`);

export class Instrumenter implements ProbedModules {
  /** By path, as last transformed. */
  readonly #planned = new Map<string, { result: TransformResult; module: ProbedModule | null }>();
  /** By path: the modules whose last load had insertions. A timer of an earlier test file may still run one. */
  readonly #loaded = new Map<string, ProbedModule>();
  /** For each realm that was entered, whether its stacks are still hidden. */
  readonly #realms = new WeakMap<vm.Context, () => boolean>();
  readonly #runtime: WrappingRuntime;
  #file?: CurrentFile;
  #isInstalled = false;

  /** Takes the prototypes of Jest's Runtime and ScriptTransformer. */
  constructor(runtime: object, transformer: ScriptTransformer) {
    this.#runtime = runtime as WrappingRuntime;
    hideFromToString(Function.prototype, this);
    const noting =
      ([path, options]: unknown[], self: ScriptTransformer) =>
      (result: unknown) => {
        guarded(() => this.#transformed(self, path as string, options as object, result as TransformResult));
        return result;
      };
    around(transformer, 'transform', (proceed, args, self) => noting(args, self)(proceed()));
    around(transformer, 'transformAsync', (proceed, args, self) =>
      (proceed() as Promise<unknown>).then(noting(args, self)),
    );
  }

  /** Call once compiled-modules.ts has patched `vm`, so that it keeps the code with its insertions. */
  begin(instrumentation: Instrumentation): void {
    const areStacksHidden = [hideFromStacks(Error, this)];
    if (!this.#isInstalled) this.#install();
    this.#isInstalled = true;
    this.#file = { instrumentation, variables: new Set(), areStacksHidden };
  }

  /** False once the test file has redefined or deleted `Error.prepareStackTrace`, and so sees V8's own columns. */
  get areStacksHidden(): boolean {
    return this.#file?.areStacksHidden.every((isSo) => isSo()) ?? true;
  }

  end(): void {
    this.#file = undefined;
  }

  seenAt(path: string, line: number): ProbedModule | undefined {
    const module = this.#loaded.get(path);
    if (module) this.#file?.instrumentation.seenAt?.(module, line);
    return module;
  }

  seenIn(text: string): void {
    this.#file?.instrumentation.seenIn?.(text);
  }

  seenBy(error: unknown, [site]: NodeJS.CallSite[]): void {
    this.#file?.instrumentation.seenBy?.(error, this.#loaded.get(site?.getFileName() ?? ''), site);
  }

  #transformed(transformer: ScriptTransformer, path: string, options: object, result: TransformResult): void {
    const instrumentation = this.#file?.instrumentation;
    if (transformer._config !== instrumentation?.config || !instrumentation.concerns(path)) return;
    if (this.#planned.get(path)?.result === result) return;
    const { code, originalCode: source, sourceMapPath } = result;
    const compiled = { path, code, source, sourceMapPath, options: optionsAsJson(options) };
    this.#planned.set(path, { result, module: instrumentation.plan(compiled) });
  }

  #install(): void {
    // Jest 30
    around(vm, 'compileFunction', (proceed, args) => {
      const [code, parameters, options] = args as [string, string[]?, vm.CompileFunctionOptions?];
      const { filename, parsingContext } = options ?? {};
      if (parameters?.[0] === 'module') args[0] = this.#load(code, filename, parsingContext)?.code ?? code;
      this.#hideIn(parsingContext);
      return proceed();
    });
    if (this.#runtime.createScriptFromCode)
      around(this.#runtime, 'createScriptFromCode', (proceed, args, self) => {
        const [code, path] = args as [string, string];
        const module = this.#load(code, path, self._environment.getVmContext());
        if (module) module.prefixLength = self.wrapCodeInModuleWrapper?.('\0').indexOf('\0') ?? 0;
        args[0] = module?.code ?? code;
        return proceed();
      });
    // Every other function of `vm` that runs code in a context ends up here. A proxy adds the fewest frames to its stack.
    // eslint-disable-next-line @typescript-eslint/unbound-method -- the trap supplies `this`
    vm.Script.prototype.runInContext = new Proxy(vm.Script.prototype.runInContext, {
      apply: (run, script, args: unknown[]): unknown => {
        this.#hideIn(args[0]);
        return Reflect.apply(run, script, args);
      },
    });
    if (!vm.SourceTextModule) return;
    const SourceTextModule = new Proxy(vm.SourceTextModule, {
      construct: (Module, [code, options]: [string, vm.SourceTextModuleOptions?], newTarget) => {
        const module = this.#load(code, options?.identifier, options?.context);
        this.#hideIn(options?.context);
        return Reflect.construct(Module, [module?.code ?? code, options], newTarget) as object;
      },
    });
    Object.assign(vm, { SourceTextModule });
  }

  /** Each realm has a `toString` and an `Error` of its own. They are taken over before any code runs there. */
  #hideIn(context: unknown): void {
    if (typeof context !== 'object' || !context || this.#realms.has(context) || !vm.isContext(context))
      return;
    this.#realms.set(context, () => false);
    guarded(() => {
      const [functions, errors] = INTRINSICS.runInContext(context) as [object, ErrorConstructor];
      hideFromToString(functions, this);
      this.#realms.set(context, hideFromStacks(errors, this));
    });
  }

  /** A module that this fails for runs as it is. */
  #load(code: string, path = '', context?: vm.Context | null): ProbedModule | undefined {
    const file = this.#file;
    if (!file || !context) return undefined;
    if (!file.sandbox) {
      file.sandbox = context;
      this.#hideIn(context);
      file.areStacksHidden.push(() => this.#realms.get(context)?.() ?? false);
    }
    if (context !== file.sandbox) return undefined;
    const module = guarded(() => this.#loadInto(context, file, path, code));
    if (module) this.#loaded.set(path, module);
    else this.#loaded.delete(path);
    return module;
  }

  #loadInto(sandbox: vm.Context, file: CurrentFile, path: string, code: string): ProbedModule | undefined {
    const module = this.#planned.get(path)?.module;
    if (module?.compiled.code !== code || !file.instrumentation.concerns(path)) return undefined;
    const name = module.insertions.variable;
    if (file.variables.has(name)) return module;
    const value = file.instrumentation.load(module);
    if (value === undefined) return undefined;
    // Being lexical, the variable is no property of the global object, and V8 reads it quickly.
    const assign = vm.runInContext(`let ${name}; (given) => { ${name} = given; }`, sandbox) as (
      given: unknown,
    ) => void;
    assign(value);
    file.variables.add(name);
    return module;
  }
}
