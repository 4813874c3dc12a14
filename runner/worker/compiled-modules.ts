/**
 * Jest compiles every module anew for each test file, its own framework included, which is most of a short run.
 * A `vm.Script` belongs to no context, so one per module serves every sandbox, and V8 keeps its bytecode.
 */
import inspector from 'node:inspector';
import vm from 'node:vm';
import { around } from './patch';

type Importer = (...args: unknown[]) => never;
type Options = vm.ScriptOptions & { parsingContext?: vm.Context; importModuleDynamically?: Importer };

const { Script } = vm;

/** A debugger sets its breakpoints as scripts are compiled. */
const isDebugged = () => inspector.url() !== undefined;

export class CompiledModules {
  readonly #compiled = new Map<string, { header: string; source: string; script: vm.Script }>();
  /** Each belongs to the current test file's runtime. */
  readonly #importers = new Map<string, Importer | undefined>();

  /** `runtime` is the prototype of Jest's. */
  constructor(runtime: object) {
    // Jest 30
    around(vm, 'compileFunction', (proceed, args) => {
      const [source, parameters, options = {}] = args as [string, string[]?, Options?];
      const { parsingContext, importModuleDynamically } = options;
      const isJests = parsingContext && importModuleDynamically && parameters?.[0] === 'module';
      if (!isJests || isDebugged() || source.startsWith('#!')) return proceed();
      const header = `(function (${parameters.join(', ')}) {\n`;
      const script = this.#script(header, source, options, (shared) => {
        // Only the real thing words a syntax error rightly, and refuses a stray closing brace.
        proceed();
        return new Script(`${header}${source}\n})`, { ...shared, lineOffset: -1 });
      });
      return script.runInContext(parsingContext) as unknown;
    });

    // Jest 28 and 29
    const cached = new Proxy(Script, {
      construct: (_, [source, options]: [string, Options]) =>
        this.#script('', source, options, (shared) => new Script(source, shared)),
    });
    around(runtime as Record<string, unknown>, 'createScriptFromCode', (proceed) => {
      if (!isDebugged()) Object.assign(vm, { Script: cached });
      try {
        return proceed();
      } finally {
        Object.assign(vm, { Script });
      }
    });
  }

  endRun(): void {
    this.#importers.clear();
  }

  #script(header: string, source: string, options: Options, compile: (shared: Options) => vm.Script): vm.Script {
    const { filename = '', importModuleDynamically } = options;
    this.#importers.set(filename, importModuleDynamically);
    const known = this.#compiled.get(filename);
    if (known?.source === source && known.header === header) return known.script;
    const script = compile({
      ...options,
      parsingContext: undefined,
      importModuleDynamically: importerOf(this.#importers, filename),
    });
    this.#compiled.set(filename, { header, source, script });
    return script;
  }
}

/** Made out here, where it closes over nothing that leads to a sandbox. */
const importerOf = (importers: Map<string, Importer | undefined>, filename: string) =>
  ((...args) => importers.get(filename)?.(...args)) as Importer;
