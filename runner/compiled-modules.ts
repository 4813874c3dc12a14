/**
 * Reuses compiled modules between test files. Jest compiles every module again for each test file, including its own
 * framework, and that takes most of a short file's time. A `vm.Script` belongs to no context, so one script per module
 * can serve every sandbox, and V8 keeps its bytecode.
 */
import inspector from 'node:inspector';
import vm from 'node:vm';
import { around } from '../common/patch';

type Importer = (...args: unknown[]) => never;
type Options = vm.ScriptOptions & { parsingContext?: vm.Context; importModuleDynamically?: Importer };

export interface CompiledModule {
  filename: string;
  /**
   * The start of a function, which we put before `source` because Jest 30 passes only the function's body. It is empty
   * for earlier versions, which pass a whole script.
   */
  header: string;
  source: string;
  columnOffset?: number;
  /** V8's code cache, from an earlier process that ran the same text. It is empty if no code cache may be used. */
  cachedData?: Buffer;
  script?: vm.Script;
}

const { Script } = vm;
/** The compiled modules by file name. */
export const compiledModules = new Map<string, CompiledModule>();
/** The modules that a sandbox has loaded, with the most recently loaded last. */
export const usedModules = new Set<CompiledModule>();
/**
 * Dynamic `import()` handlers by file name. Each belongs to the current test file's runtime, so they are cleared when
 * `reusingCompiledModules` ends.
 */
const importers = new Map<string, Importer | undefined>();
let isInstalled = false;
let isOn = false;

/** Runs `work` with the reuse of compiled modules turned on. `runtime` is the prototype of Jest's Runtime. */
export async function reusingCompiledModules<T>(runtime: object, work: () => Promise<T>): Promise<T> {
  if (!isInstalled) install(runtime);
  isInstalled = true;
  // Reuse is off under a debugger, because a debugger sets its breakpoints when a script is compiled.
  isOn = inspector.url() === undefined;
  try {
    return await work();
  } finally {
    isOn = false;
    importers.clear();
  }
}

export function compiledScript(module: CompiledModule): vm.Script {
  const { filename, header, source, columnOffset, cachedData } = module;
  return (module.script ??= new Script(header ? `${header}${source}\n})` : source, {
    filename,
    lineOffset: header ? -1 : 0,
    columnOffset,
    cachedData: cachedData?.length ? cachedData : undefined,
    importModuleDynamically: importerOf(filename),
  }));
}

function install(runtime: object): void {
  // Jest 30 compiles modules with `vm.compileFunction`.
  around(vm, 'compileFunction', (proceed, args) => {
    const [source, parameters, options = {}] = args as [string, string[]?, Options?];
    const { parsingContext, importModuleDynamically } = options;
    const isJestModule = parsingContext && importModuleDynamically && parameters?.[0] === 'module';
    if (!isJestModule || !isOn || source.startsWith('#!')) return proceed();
    // The real compileFunction checks the syntax, because only it gives the right message and refuses a stray closing
    // brace.
    const script = cachedScript(`(function (${parameters.join(', ')}) {\n`, source, options, proceed);
    return script.runInContext(parsingContext) as unknown;
  });

  // Jest 28 and 29 compile modules with `new vm.Script`.
  if (!('createScriptFromCode' in runtime)) return;
  const ReusingScript = new Proxy(Script, {
    construct: (_, [source, options]: [string, Options]) => cachedScript('', source, options),
  });
  around(runtime, 'createScriptFromCode', (proceed) => {
    if (isOn) Object.assign(vm, { Script: ReusingScript });
    try {
      return proceed();
    } finally {
      Object.assign(vm, { Script });
    }
  });
}

function cachedScript(
  header: string,
  source: string,
  options: Options,
  checkSyntax?: () => unknown,
): vm.Script {
  const { filename = '', columnOffset, importModuleDynamically } = options;
  importers.set(filename, importModuleDynamically);
  const known = compiledModules.get(filename);
  const isSame = known?.source === source && known.header === header && known.columnOffset === columnOffset;
  if (!isSame) checkSyntax?.();
  const module = isSame ? known : { filename, header, source, columnOffset };
  const script = compiledScript(module);
  compiledModules.set(filename, module);
  if (known) usedModules.delete(known);
  usedModules.add(module);
  return script;
}

/** This is defined at the top level, so that the handler's closure holds nothing that would keep a sandbox alive. */
const importerOf = (filename: string) => ((...args) => importers.get(filename)?.(...args)) as Importer;
