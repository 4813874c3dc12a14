/** Keeps probes out of what code can learn about itself: the text of its functions, and its stacks. */
import { PROBE_END, PROBE_START } from '../../session/reach/shape';
import type { ProbedModule } from './probed-module';

export interface Realm {
  Error: ErrorConstructor;
  Function: FunctionConstructor;
}

export interface ProbedModules {
  /** Called when a stack, or the text of a function, shows code of a module. */
  seenAt(path: string, line: number): ProbedModule | undefined;
  seenIn(text: string): void;
}

type Prepare = (error: Error, sites: NodeJS.CallSite[]) => unknown;

const originals = new WeakMap<object, Prepare>();
let isPreparing = false;

export function hideFromToString({ Function: { prototype } }: Realm, modules: ProbedModules): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- the trap supplies `this`
  const hiding: () => string = new Proxy(prototype.toString, {
    apply(toString, self) {
      const text = Reflect.apply<unknown, [], string>(toString, self === hiding ? toString : self, []);
      if (!text.includes(PROBE_START)) return text;
      modules.seenIn(text);
      const [first, ...rest] = text.split(PROBE_START);
      return first + rest.map((part) => part.slice(part.indexOf(PROBE_END) + PROBE_END.length)).join('');
    },
  });
  prototype.toString = hiding;
}

/** Whoever formats stacks, now or later, gets the columns of the plain code. Returns whether that is still so. */
export function hideFromStacks({ Error }: Realm, modules: ProbedModules): () => boolean {
  let current: unknown;
  const get = () => current;
  const set = (value: unknown) => {
    current = typeof value === 'function' && !originals.has(value) ? wrap(value as Prepare, modules) : value;
  };
  set(Reflect.get(Error, 'prepareStackTrace'));
  Object.defineProperty(Error, 'prepareStackTrace', { get, set, configurable: true });
  return () => Reflect.getOwnPropertyDescriptor(Error, 'prepareStackTrace')?.get === get;
}

function wrap(prepare: Prepare, modules: ProbedModules): Prepare {
  const wrapper = new Proxy(prepare, {
    apply(_, self, [error, sites]: Parameters<Prepare>) {
      // One formatter may hand its sites on to the one before it.
      if (isPreparing || !Array.isArray(sites)) return prepare.call(self, error, sites);
      isPreparing = true;
      try {
        const others = sites.filter((site) => site.getFileName() !== __filename);
        return prepare.call(
          self,
          error,
          others.map((site) => plainSite(site, modules)),
        );
      } finally {
        isPreparing = false;
      }
    },
  });
  originals.set(wrapper, prepare);
  return wrapper;
}

function plainSite(site: NodeJS.CallSite, modules: ProbedModules): NodeJS.CallSite {
  const [line, column] = [site.getLineNumber(), site.getColumnNumber()];
  const module = line && modules.seenAt(site.getFileName() ?? '', line);
  if (!module || !column) return site;
  // Jest 29 gives its scripts a column offset, which shows only as the gap between column and position on line 1.
  const columnOffset = line === 1 && module.prefixLength > 0 ? column - 1 - site.getPosition() : 0;
  const plain = module.plainColumn(line, column, columnOffset);
  const methods = site as unknown as Record<string | symbol, (() => unknown) | undefined>;
  const mended: Record<string | symbol, () => unknown> = {
    getColumnNumber: () => plain,
    getEnclosingColumnNumber: () =>
      module.plainColumn(
        site.getEnclosingLineNumber() ?? 0,
        site.getEnclosingColumnNumber() ?? 0,
        columnOffset,
      ),
    toString: () => (site as { toString(): string }).toString().replace(/:\d+(\)?)$/, `:${plain}$1`),
  };
  // V8's methods take no `this` but the site itself.
  return new Proxy(site, {
    get: (_, name) => (Object.hasOwn(mended, name) ? mended[name] : methods[name]?.bind(site)),
  });
}
