/**
 * Jest compiles every module anew for each test file, its own framework included, which is most of a short file's time.
 * A `vm.Script` belongs to no context, so one per module serves every sandbox, and V8 keeps its bytecode.
 */
import inspector from 'node:inspector';
import vm from 'node:vm';
import { around } from '../common/patch';

type Importer = (...args: unknown[]) => never;
type Options = vm.ScriptOptions & { parsingContext?: vm.Context; importModuleDynamically?: Importer };

export interface CompiledModule {
  filename: string;
  /** Jest 30 hands over a function's body, and we put this before it. Earlier versions hand over a whole script. */
  header: string;
  source: string;
  columnOffset?: number;
  /** V8's code cache, from an earlier process that ran this very text. Empty where none may be used. */
  cachedData?: Buffer;
  script?: vm.Script;
}

const { Script } = vm;
/** By file name. */
export const compiledModules = new Map<string, CompiledModule>();
/** Those that a sandbox has loaded, the latest last. */
export const usedModules = new Set<CompiledModule>();
/** Each belongs to the runtime of the current test file. */
const importers = new Map<string, Importer | undefined>();
let isInstalled = false;
let isOn = false;

/** `runtime` is the prototype of Jest's Runtime. */
export async function reusingCompiledModules<T>(runtime: object, work: () => Promise<T>): Promise<T> {
  if (!isInstalled) install(runtime);
  isInstalled = true;
  // A debugger sets its breakpoints as scripts are compiled.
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
  // Jest 30
  around(vm, 'compileFunction', (proceed, args) => {
    const [source, parameters, options = {}] = args as [string, string[]?, Options?];
    const { parsingContext, importModuleDynamically } = options;
    const isJests = parsingContext && importModuleDynamically && parameters?.[0] === 'module';
    if (!isJests || !isOn || source.startsWith('#!')) return proceed();
    // Only the real compileFunction words a syntax error rightly, and refuses a stray closing brace.
    const script = cachedScript(`(function (${parameters.join(', ')}) {\n`, source, options, proceed);
    return script.runInContext(parsingContext) as unknown;
  });

  // Jest 28 and 29
  if (!('createScriptFromCode' in runtime)) return;
  const reusing = new Proxy(Script, {
    construct: (_, [source, options]: [string, Options]) => cachedScript('', source, options),
  });
  around(runtime, 'createScriptFromCode', (proceed) => {
    if (isOn) Object.assign(vm, { Script: reusing });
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

/** Made out here, where it closes over nothing that leads to a sandbox. */
const importerOf = (filename: string) => ((...args) => importers.get(filename)?.(...args)) as Importer;
