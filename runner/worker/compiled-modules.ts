/**
 * Jest 30 compiles every module anew for each test file, its own framework included, which is most of a short run.
 * A `vm.Script` belongs to no context, so one per module serves every sandbox, and V8 keeps its bytecode.
 */
import inspector from 'node:inspector';
import vm from 'node:vm';
import { around } from './patch';

type Importer = (...args: unknown[]) => never;
type Options = vm.CompileFunctionOptions & { importModuleDynamically?: Importer };

interface Compiled {
  source: string;
  header: string;
  script: vm.Script;
}

export class CompiledModules {
  readonly #compiled = new Map<string, Compiled>();
  /** Each belongs to the current test file's runtime. */
  readonly #importers = new Map<string, Importer>();
  /** V8's coverage counts in offsets, which the header would shift. */
  enabled = true;

  constructor() {
    around(vm, 'compileFunction', (proceed, args) => {
      const [source, parameters, options] = args as [string, string[]?, Options?];
      const { filename, parsingContext, importModuleDynamically } = options ?? {};
      const isJests = filename && parsingContext && importModuleDynamically && parameters?.[0] === 'module';
      if (!isJests || !this.enabled || inspector.url()) return proceed();
      const header = `(function (${parameters.join(', ')}) {\n`;
      let compiled = this.#compiled.get(filename);
      if (compiled?.source !== source || compiled.header !== header) {
        // Only the real thing words a syntax error rightly, and refuses a stray closing brace.
        const original = proceed();
        compiled = this.#compile(filename, header, source);
        if (!compiled) return original;
      }
      this.#importers.set(filename, importModuleDynamically);
      return compiled.script.runInContext(parsingContext) as unknown;
    });
  }

  endRun(): void {
    this.#importers.clear();
  }

  #compile(filename: string, header: string, source: string): Compiled | undefined {
    // Legal only at the very start of a script.
    if (source.startsWith('#!')) return undefined;
    const script = new vm.Script(`${header}${source}\n})`, {
      filename,
      lineOffset: -1,
      importModuleDynamically: ((...args) => this.#importers.get(filename)?.(...args)) as Importer,
    });
    const compiled = { source, header, script };
    this.#compiled.set(filename, compiled);
    return compiled;
  }
}
