/** The words in which the registry says what a patch needs. */
import type { Release } from '../versions';

/** Something that must be found in a package's code. */
export interface Member {
  name: string;
  pattern: RegExp;
}

export interface PackageNeed {
  package: string;
  members: Member[];
  /** The need holds only for these versions of that package. */
  from?: Release;
  before?: Release;
}

/** Functions of one of Node's own modules, each as its path, such as `prototype.load`. */
export interface NodeNeed {
  builtin: string;
  functions: string[];
}

export type Need = PackageNeed | NodeNeed;

/** Methods or functions that the package defines. */
export const methods = (...names: string[]): Member[] =>
  names.map((name) => ({
    name,
    pattern: new RegExp(
      String.raw`(?:^ *(?:static |async )*|function )${name}\(|\b${name} = (?:async )?(?:function\b|\()`,
      'm',
    ),
  }));

/** Properties that the package reads or sets. */
export const fields = (...names: string[]): Member[] =>
  names.map((name) => ({ name, pattern: new RegExp(String.raw`\.${name}\b|\b${name}[:,]`) }));

/** Strings in the package's code, such as the names of events. */
export const strings = (...names: string[]): Member[] =>
  names.map((name) => ({ name, pattern: new RegExp(`['"]${name}['"]`) }));

export const code = (name: string, pattern: RegExp): Member => ({ name, pattern });
