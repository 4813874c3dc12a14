/**
 * Inserts text into modules at the moment when Jest hands them to V8, and hides that text from the running code.
 * Transformers, Jest's caches and its source maps therefore only ever hold the plain code. Reach inserts its probes
 * this way, Show Values its notes, a recording its steps, and a run among mutants its counters of loops.
 *
 * There are two steps. When Jest transforms a module, the insertions are planned. When Jest then passes exactly that
 * code to `vm` for the test file's sandbox, the code is swapped for the version with the insertions.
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

/** Decides what is inserted while one test file runs, and is told which parts of the modules' code that file has seen. */
export interface Instrumentation {
  /** The config that the test file runs with. */
  config: Config.ProjectConfig;
  /** Whether the module at this path may get insertions. */
  concerns(path: string): boolean;
  /** Called whenever Jest has the compiled code of such a module. */
  onCompiled?(path: string): void;
  /** Plans a module's insertions. Returns null if the module should run unchanged. */
  plan(compiled: CompiledCode): ProbedModule | null;
  /**
   * Called as a module is loaded. Returns the value for the variable that the insertions use, or undefined if the
   * module should run unchanged after all.
   */
  load(module: ProbedModule): unknown;
  seenAt?(module: ProbedModule, line: number): void;
  seenIn?(text: string): void;
  /**
   * Called for each error whose stack is formatted. `site` is the innermost frame, and `module` is that frame's module
   * if it has insertions.
   */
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
  /** The names of the insertions' variables that have been declared in the sandbox. */
  variables: Set<string>;
  /** Checks that stacks are still patched: one for the sandbox, and one for the realm outside it. */
  areStacksHidden: (() => boolean)[];
}

/**
 * A script that returns a realm's `Function.prototype` and `Error`. It reads no global, because the realm's owner could
 * notice that.
 */
const INTRINSICS = new vm.Script(`[
  (() => {}).__proto__,
  (() => { try { null.a; } catch (error) { return error.constructor.__proto__; } })(),
]`);

export class Instrumenter implements ProbedModules {
  /** The latest transform result of each module and the insertions planned for it, by path. */
  readonly #planned = new Map<string, { result: TransformResult; module: ProbedModule | null }>();
  /**
   * The modules whose last load had insertions, by path. They outlast a test file, because one of its timers may still
   * run their code.
   */
  readonly #loaded = new Map<string, ProbedModule>();
  /** For each realm in which code has run, a function that tells whether its stacks still hide the insertions. */
  readonly #realms = new WeakMap<vm.Context, () => boolean>();
  readonly #runtime: WrappingRuntime;
  #file?: CurrentFile;
  #isInstalled = false;

  /** Takes the prototypes of Jest's Runtime and ScriptTransformer. */
  constructor(runtime: object, transformer: ScriptTransformer) {
    this.#runtime = runtime as WrappingRuntime;
    hideFromToString(Function.prototype, this);
    const onTransformed =
      ([path, options]: unknown[], self: ScriptTransformer) =>
      (result: unknown) => {
        guarded(() => this.#transformed(self, path as string, options as object, result as TransformResult));
        return result;
      };
    around(transformer, 'transform', (proceed, args, self) => onTransformed(args, self)(proceed()));
    around(transformer, 'transformAsync', (proceed, args, self) =>
      (proceed() as Promise<unknown>).then(onTransformed(args, self)),
    );
  }

  /**
   * Starts a test file. Call it only after runner/compiled-modules.ts has patched `vm`, so that the code which that
   * file keeps includes the insertions.
   */
  begin(instrumentation: Instrumentation): void {
    const areStacksHidden = [hideFromStacks(Error, this)];
    if (!this.#isInstalled) this.#install();
    this.#isInstalled = true;
    this.#file = { instrumentation, variables: new Set(), areStacksHidden };
  }

  /** False once the test file has redefined or deleted `Error.prepareStackTrace`, and so sees V8's own columns. */
  get areStacksHidden(): boolean {
    return this.#file?.areStacksHidden.every((isHidden) => isHidden()) ?? true;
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
    instrumentation.onCompiled?.(path);
    if (this.#planned.get(path)?.result === result) return;
    const { code, originalCode: source, sourceMapPath } = result;
    const compiled = { path, code, source, sourceMapPath, options: optionsAsJson(options) };
    this.#planned.set(path, { result, module: instrumentation.plan(compiled) });
  }

  #install(): void {
    // Jest 30 compiles CommonJS modules with `vm.compileFunction`.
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

  /**
   * Hides the insertions in a realm. Each realm has its own `toString` and `Error`, which are patched before any code
   * runs there.
   */
  #hideIn(context: unknown): void {
    if (typeof context !== 'object' || !context || this.#realms.has(context) || !vm.isContext(context))
      return;
    this.#realms.set(context, () => false);
    guarded(() => {
      const [functionPrototype, errorConstructor] = INTRINSICS.runInContext(context) as [
        object,
        ErrorConstructor,
      ];
      hideFromToString(functionPrototype, this);
      this.#realms.set(context, hideFromStacks(errorConstructor, this));
    });
  }

  /**
   * Returns the module with insertions that should run in place of `code`. If there is none, or on an error, `code`
   * runs unchanged.
   */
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
    // A variable that is declared with `let` is not a property of the global object, and V8 reads it quickly.
    const assign = vm.runInContext(`let ${name}; (given) => { ${name} = given; }`, sandbox) as (
      given: unknown,
    ) => void;
    assign(value);
    file.variables.add(name);
    return module;
  }
}
