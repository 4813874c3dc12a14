/**
 * Hides probes from the two ways in which code can inspect itself. `toString` on a function returns its text with the
 * probes cut out. A stack trace shows the columns of the "plain" code, which is the compiled code without probes.
 * Probes add no lines, so line numbers need no correction. noticed-probes.ts handles the cases in which probes cannot be
 * hidden.
 */
import vm from 'node:vm';
import { compiledModules } from '../../../runner/compiled-modules';
import { PROBE_END, PROBE_START } from '../shared/instrumented-module';
import type { ProbedModule } from './probed-module';

export interface ProbedModules {
  /** Called for each location that a stack trace shows. Returns the module if it runs with probes. */
  seenAt(path: string, line: number): ProbedModule | undefined;
  /** Called with the text of a function, before its probes are taken out. */
  seenIn(text: string): void;
  /** Called for each error whose stack is formatted, with the frames as V8 gave them. */
  seenBy(error: unknown, sites: NodeJS.CallSite[]): void;
}

type Formatter = (error: Error, sites: NodeJS.CallSite[]) => unknown;

/**
 * Matches the location at which the code of an `eval` or a `new Function` was created, as in `eval at run
 * (/a.js:1:20)`.
 */
const EVAL_ORIGIN = /(eval at [^(]*\()(?!eval at )(.+?):(\d+):(\d+)\)/;

let isFormatterRunning = false;
let isV8Formatting: (() => boolean) | undefined;

/** `prototype` is the `Function.prototype` of one realm. */
export function hideFromToString(prototype: { toString: () => string }, modules: ProbedModules): void {
  const patchedToString: () => string = new Proxy(prototype.toString, {
    apply(toString, self) {
      const text = Reflect.apply<unknown, [], string>(
        toString,
        self === patchedToString ? toString : self,
        [],
      );
      if (!text.includes(PROBE_START)) return text;
      modules.seenIn(text);
      const [first, ...rest] = text.split(PROBE_START);
      return first + rest.map((part) => part.slice(part.indexOf(PROBE_END) + PROBE_END.length)).join('');
    },
  });
  Reflect.set(prototype, 'toString', patchedToString);
}

/**
 * Gives the columns of the plain code to whichever function formats stacks, now or later. Code that reads
 * `Error.prepareStackTrace` gets back the very function that was set, and only Node is handed our wrapper for it.
 * Returns a function that tells whether this patch is still in place.
 */
export function hideFromStacks(realmsError: ErrorConstructor, modules: ProbedModules): () => boolean {
  const isNodeAsking = (isV8Formatting ??= formattingDetector());
  let formatter: unknown = Reflect.get(realmsError, 'prepareStackTrace');
  const isNew = !Object.hasOwn(realmsError, 'prepareStackTrace');
  const isInPlace = () => Reflect.getOwnPropertyDescriptor(realmsError, 'prepareStackTrace')?.get === get;
  const get = () =>
    typeof formatter === 'function' && !isFormatterRunning && isNodeAsking()
      ? withPlainSites(formatter as Formatter, modules)
      : formatter;
  function set(this: object, value: unknown) {
    if (this === realmsError) {
      formatter = value;
      // Without this patch, the assignment would have created an enumerable property.
      if (isNew && isInPlace()) Reflect.defineProperty(this, 'prepareStackTrace', { enumerable: true });
    } else {
      // A subclass of Error inherits this setter. Without the patch, it would get a property of its own, so it gets one
      // here.
      const descriptor = { value, writable: true, enumerable: true, configurable: true };
      Reflect.defineProperty(this, 'prepareStackTrace', descriptor);
    }
  }
  Reflect.defineProperty(realmsError, 'prepareStackTrace', { get, set, configurable: true });
  return isInPlace;
}

/**
 * Returns a function that tells whether V8 is formatting a stack right now. While V8 formats one stack, it calls no
 * formatter for any other. So the function creates an error and checks whether its formatter was called. It does that
 * in a realm of our own, where no test can change the formatter.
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
      const sitesWithoutOurs = sites.filter((site) => site.getFileName() !== __filename);
      modules.seenBy(error, sitesWithoutOurs);
      const plain = sitesWithoutOurs.map((site) => plainSite(site, modules));
      return format.call(this, error, plain);
    } finally {
      isFormatterRunning = false;
    }
  };

function plainSite(site: NodeJS.CallSite, modules: ProbedModules): NodeJS.CallSite {
  const text = () => (site as { toString(): string }).toString();
  if (site.isEval()) {
    const origin = site.getEvalOrigin() ?? '';
    const plain = origin.replace(EVAL_ORIGIN, (whole, start: string, path: string, shownLine, column) => {
      // V8 ignores a script's line offset here, so it counts the header that compiled-modules.ts has added.
      const line = Number(shownLine) - (compiledModules.get(path)?.header ? 1 : 0);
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

/**
 * Copies a call site, with some methods replaced. V8's methods accept only the original site as `this`, so the copy's
 * other methods are bound to that site.
 */
function copyOf(site: NodeJS.CallSite, overrides: Record<string, () => unknown>): NodeJS.CallSite {
  const prototype = Reflect.getPrototypeOf(site) as Record<string, () => unknown>;
  const copy = Object.create(prototype) as NodeJS.CallSite;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    const value = overrides[name] ?? prototype[name]?.bind(site);
    if (name !== 'constructor') Object.defineProperty(copy, name, { value, configurable: true });
  }
  return copy;
}
