/** What is known of one version of a module's compiled code: its functions, and the probes that were added to it. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** The module's own code, which comes first, or the body of a function. */
export interface CodeScope {
  /** A hash of its syntax tree, without the bodies of the scopes within it. probe-planner.ts says what else it leaves out. */
  hash: string;
  /** The indexes of those scopes. */
  children: number[];
  /** Of a module: its private functions, which are not among `children`. */
  named?: [name: string, scope: number][];
  /** The probe that counts its calls. */
  entry?: number;
}

export interface Probe {
  kind: 'entry' | 'statement' | 'branch';
  scope: number;
  /** Which of the scope's places it is at. That is the same in every version with the same `hash`. Absent for a private constant. */
  place?: number;
  /** The line in the source. Absent where the source map does not tell. */
  line?: number;
  endLine?: number;
}

export interface ProbeTable {
  scopes: CodeScope[];
  probes: Probe[];
}

/** What turns the compiled code into the probed code. */
export interface Insertions {
  /** The variable that the inserted texts use. Probes count in it. */
  variable: string;
  count: number;
  /** In the order of their offsets. */
  texts: [offset: number, text: string][];
}

/** Around each inserted text, so that it can be taken out of what `toString` gives. */
export const [PROBE_START, PROBE_END] = ['/*<tether*/', '/*>*/'];

export interface InstrumentedModule {
  id: string;
  path: string;
  /** As JSON: the options with which Jest had the module transformed, which differ between `require` and `import`. */
  options: string;
  source: string;
  probeTable: Packed<ProbeTable>;
  insertions: Packed<Insertions>;
}

/** Jest takes it away before it transforms a source. */
export const withoutShebang = (source: string): string => source.replace(/^#!.*/, '');

/** Data that is kept for every module of a project, and seldom read. */
export type Packed<T> = string & { readonly packed?: T };

export const pack = <T>(value: T): Packed<T> =>
  deflateRawSync(JSON.stringify(value), { level: 1 }).toString('base64');

export const unpack = <T>(packed: Packed<T>): T =>
  JSON.parse(inflateRawSync(Buffer.from(packed, 'base64')).toString()) as T;

/** Maps each scope that is as it was to its index in `after`. A scope within one that has changed counts as changed. */
export function sameScopes(before: ProbeTable, after: ProbeTable): Map<number, number> {
  const same = new Map<number, number>();
  const compare = (was: number, is = -1) => {
    const [old, now] = [before.scopes[was], after.scopes[is]];
    if (!old || old.hash !== now?.hash) return;
    same.set(was, is);
    old.children.forEach((child, nth) => compare(child, now.children[nth]));
    // Of two functions with one name, the last counts.
    const named = new Map(now.named);
    for (const [name, child] of new Map(old.named)) compare(child, named.get(name));
  };
  compare(0, 0);
  return same;
}
