/**
 * Jest compiles every module anew for each test file, its own framework included, which is most of a short file's time.
 * A `vm.Script` belongs to no context, so one per module serves every sandbox, and V8 keeps its bytecode.
 */
import inspector from 'node:inspector';
import vm from 'node:vm';
import { around } from './patch';

type Importer = (...args: unknown[]) => never;
type Options = vm.ScriptOptions & { parsingContext?: vm.Context; importModuleDynamically?: Importer };

const { Script } = vm;
const compiled = new Map<string, { header: string; source: string; script: vm.Script }>();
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

function install(runtime: object): void {
  // Jest 30
  around(vm, 'compileFunction', (proceed, args) => {
    const [source, parameters, options = {}] = args as [string, string[]?, Options?];
    const { parsingContext, importModuleDynamically } = options;
    const isJests = parsingContext && importModuleDynamically && parameters?.[0] === 'module';
    if (!isJests || !isOn || source.startsWith('#!')) return proceed();
    const header = `(function (${parameters.join(', ')}) {\n`;
    const script = scriptFor(header, source, options, (shared) => {
      // Only the real thing words a syntax error rightly, and refuses a stray closing brace.
      proceed();
      return new Script(`${header}${source}\n})`, { ...shared, lineOffset: -1 });
    });
    return script.runInContext(parsingContext) as unknown;
  });

  // Jest 28 and 29
  const reusing = new Proxy(Script, {
    construct: (_, [source, options]: [string, Options]) =>
      scriptFor('', source, options, (shared) => new Script(source, shared)),
  });
  around(runtime as Record<string, unknown>, 'createScriptFromCode', (proceed) => {
    if (isOn) Object.assign(vm, { Script: reusing });
    try {
      return proceed();
    } finally {
      Object.assign(vm, { Script });
    }
  });
}

function scriptFor(
  header: string,
  source: string,
  options: Options,
  compile: (shared: Options) => vm.Script,
) {
  const { filename = '', importModuleDynamically } = options;
  importers.set(filename, importModuleDynamically);
  const known = compiled.get(filename);
  if (known?.source === source && known.header === header) return known.script;
  const script = compile({
    ...options,
    parsingContext: undefined,
    importModuleDynamically: importerOf(filename),
  });
  compiled.set(filename, { header, source, script });
  return script;
}

/** Made out here, where it closes over nothing that leads to a sandbox. */
const importerOf = (filename: string) => ((...args) => importers.get(filename)?.(...args)) as Importer;
