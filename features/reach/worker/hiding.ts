/** Keeps probes out of what code can learn about itself: the text of its functions, and its stacks. */
import vm from 'node:vm';
import { compiledModules } from '../../../runner/compiled-modules';
import { PROBE_END, PROBE_START } from '../shared/instrumented-module';
import type { ProbedModule } from './probed-module';

export interface ProbedModules {
  /** Called for each place that a stack shows. Returns the module if it runs with probes. */
  seenAt(path: string, line: number): ProbedModule | undefined;
  /** Called with the text of a function, before its probes are taken out. */
  seenIn(text: string): void;
  /** Called for each error whose stack is formatted, with the frames as V8 gave them. */
  seenBy(error: unknown, sites: NodeJS.CallSite[]): void;
}

type Formatter = (error: Error, sites: NodeJS.CallSite[]) => unknown;

/** Where the code of an `eval` or a `new Function` was made, as in `eval at run (/a.js:1:20)`. */
const EVAL_ORIGIN = /(eval at [^(]*\()(?!eval at )(.+?):(\d+):(\d+)\)/;

let isFormatterRunning = false;
let isV8Formatting: (() => boolean) | undefined;

/** `prototype` is the `Function.prototype` of one realm. */
export function hideFromToString(prototype: { toString: () => string }, modules: ProbedModules): void {
  const hiding: () => string = new Proxy(prototype.toString, {
    apply(toString, self) {
      const text = Reflect.apply<unknown, [], string>(toString, self === hiding ? toString : self, []);
      if (!text.includes(PROBE_START)) return text;
      modules.seenIn(text);
      const [first, ...rest] = text.split(PROBE_START);
      return first + rest.map((part) => part.slice(part.indexOf(PROBE_END) + PROBE_END.length)).join('');
    },
  });
  Reflect.set(prototype, 'toString', hiding);
}

/**
 * Gives the columns of the plain code to whichever function formats stacks, now or later. Code that reads
 * `Error.prepareStackTrace` gets back the very function that was set, and only Node is handed our wrapper around it.
 * Returns a function that tells whether this is still in place.
 */
export function hideFromStacks(realmsError: ErrorConstructor, modules: ProbedModules): () => boolean {
  const isNodeAsking = (isV8Formatting ??= formattingDetector());
  let current: unknown = Reflect.get(realmsError, 'prepareStackTrace');
  const isNew = !Object.hasOwn(realmsError, 'prepareStackTrace');
  const isInPlace = () => Reflect.getOwnPropertyDescriptor(realmsError, 'prepareStackTrace')?.get === get;
  const get = () =>
    typeof current === 'function' && !isFormatterRunning && isNodeAsking()
      ? withPlainSites(current as Formatter, modules)
      : current;
  function set(this: object, value: unknown) {
    if (this === realmsError) {
      current = value;
      // An assignment would have made an enumerable property.
      if (isNew && isInPlace()) Reflect.defineProperty(this, 'prepareStackTrace', { enumerable: true });
    } else {
      // A subclass inherits this setter, where it would otherwise get a property of its own.
      const descriptor = { value, writable: true, enumerable: true, configurable: true };
      Reflect.defineProperty(this, 'prepareStackTrace', descriptor);
    }
  }
  Reflect.defineProperty(realmsError, 'prepareStackTrace', { get, set, configurable: true });
  return isInPlace;
}

/**
 * While V8 formats one stack, it calls no formatter for any other. A formatter in a realm of our own, where no test can
 * change it, therefore shows whether V8 is in the middle of that.
 */
const formattingDetector = () =>
  vm.runInNewContext(`
    const { Error: OwnError } = globalThis;
    OwnError.stackTraceLimit = 0;
    OwnError.prepareStackTrace = () => 'called';
    () => new OwnError().stack !== 'called';
  `) as () => boolean;

const withPlainSites = (format: Formatter, modules: ProbedModules): Formatter =>
  function (this: unknown, error, sites) {
    isFormatterRunning = true;
    try {
      const others = sites.filter((site) => site.getFileName() !== __filename);
      modules.seenBy(error, others);
      const plain = others.map((site) => plainSite(site, modules));
      return format.call(this, error, plain);
    } finally {
      isFormatterRunning = false;
    }
  };

function plainSite(site: NodeJS.CallSite, modules: ProbedModules): NodeJS.CallSite {
  const text = () => (site as { toString(): string }).toString();
  if (site.isEval()) {
    const origin = site.getEvalOrigin() ?? '';
    const plain = origin.replace(EVAL_ORIGIN, (whole, start: string, path: string, shown, column) => {
      // V8 ignores a script's line offset here, so it counts the header that compiled-modules.ts has added.
      const line = Number(shown) - (compiledModules.get(path)?.header ? 1 : 0);
      const module = modules.seenAt(path, line);
      return module ? `${start}${path}:${line}:${module.plainColumn(line, Number(column))})` : whole;
    });
    if (plain === origin) return site;
    return copyOf(site, { getEvalOrigin: () => plain, toString: () => text().replace(origin, () => plain) });
  }
  const [line, column] = [site.getLineNumber(), site.getColumnNumber()];
  const module = line && modules.seenAt(site.getFileName() ?? '', line);
  if (!module || !column) return site;
  // Jest 29 gives its scripts a column offset, which shows only as the gap between column and position on line 1.
  const columnOffset = line === 1 && module.prefixLength > 0 ? column - 1 - site.getPosition() : 0;
  const plain = module.plainColumn(line, column, columnOffset);
  return copyOf(site, {
    getColumnNumber: () => plain,
    getEnclosingColumnNumber: () =>
      module.plainColumn(
        site.getEnclosingLineNumber() ?? 0,
        site.getEnclosingColumnNumber() ?? 0,
        columnOffset,
      ),
    toString: () => text().replace(/:\d+(\)?)$/, `:${plain}$1`),
  });
}

/** V8's methods take no `this` but the site itself, so the copy has a bound one for each. */
function copyOf(site: NodeJS.CallSite, mended: Record<string, () => unknown>): NodeJS.CallSite {
  const prototype = Reflect.getPrototypeOf(site) as Record<string, () => unknown>;
  const copy = Object.create(prototype) as NodeJS.CallSite;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    const value = mended[name] ?? prototype[name]?.bind(site);
    if (name !== 'constructor') Object.defineProperty(copy, name, { value, configurable: true });
  }
  return copy;
}
