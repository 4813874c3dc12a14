/**
 * An instrumented module describes one version of a module's compiled code. Its probe table lists the module's scopes
 * and probes, and its insertions are the texts that add those probes to the code.
 */
import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** A scope is either the module's top-level code, which has index 0, or the body of a function. */
export interface CodeScope {
  /**
   * A hash of the scope's syntax tree, without the bodies of nested scopes. probe-planner.ts says what else is left
   * out.
   */
  hash: string;
  /** The indexes of the scopes that are directly nested in this one. */
  children: number[];
  /** For the top-level scope, the module's private functions (see quiet-syntax.ts). They are not among `children`. */
  named?: [name: string, scope: number][];
  /** The index of the probe that counts the calls of this function. */
  entry?: number;
}

export interface Probe {
  kind: 'entry' | 'statement' | 'branch';
  scope: number;
  /**
   * The probe's position among the places in its scope that can have a probe. The position is the same in every version
   * in which the scope has the same `hash`. It is absent for a private constant.
   */
  place?: number;
  /** The line in the source. Absent if the source map does not give one. */
  line?: number;
  endLine?: number;
}

export interface ProbeTable {
  scopes: CodeScope[];
  probes: Probe[];
}

/** The texts that turn the compiled code into the probed code. */
export interface Insertions {
  /** The name of the variable that the inserted texts use. For probes, it holds the array of counters. */
  variable: string;
  count: number;
  /** The texts to insert, sorted by offset. */
  texts: [offset: number, text: string][];
}

/** These markers enclose each inserted text, so that it can be removed from the result of `toString`. */
export const [PROBE_START, PROBE_END] = ['/*<tether*/', '/*>*/'];

export interface InstrumentedModule {
  id: string;
  path: string;
  /** The options with which Jest had the module transformed, as JSON. They differ between `require` and `import`. */
  options: string;
  source: string;
  probeTable: Packed<ProbeTable>;
  /** Absent in a module from the store. The offsets differ between checkouts, and the store holds no code that runs. */
  insertions?: Packed<Insertions>;
}

/** Jest removes the shebang before it transforms a source. */
export const withoutShebang = (source: string): string => source.replace(/^#!.*/, '');

/** Compressed JSON, for data that is kept for every module of a project but is seldom read. */
export type Packed<T> = string & { readonly packed?: T };

export const pack = <T>(value: T): Packed<T> =>
  deflateRawSync(JSON.stringify(value), { level: 1 }).toString('base64');

export const unpack = <T>(packed: Packed<T>): T =>
  JSON.parse(inflateRawSync(Buffer.from(packed, 'base64')).toString()) as T;

/**
 * Maps the index of each unchanged scope in `before` to its index in `after`. Scopes are paired from the top level
 * down: nested scopes by their order, and private functions by their names. A scope inside a changed scope counts as
 * changed.
 */
export function sameScopes(before: ProbeTable, after: ProbeTable): Map<number, number> {
  const same = new Map<number, number>();
  const compare = (oldIndex: number, newIndex = -1) => {
    const [oldScope, newScope] = [before.scopes[oldIndex], after.scopes[newIndex]];
    if (!oldScope || oldScope.hash !== newScope?.hash) return;
    same.set(oldIndex, newIndex);
    oldScope.children.forEach((child, nth) => compare(child, newScope.children[nth]));
    // If two functions have the same name, the last one counts.
    const named = new Map(newScope.named);
    for (const [name, child] of new Map(oldScope.named)) compare(child, named.get(name));
  };
  compare(0, 0);
  return same;
}
