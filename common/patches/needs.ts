/** The types and helpers with which `registry.ts` describes what each patch needs. */
import type { Release } from '../versions';

/** Something that must be found in a package's code. */
export interface Member {
  name: string;
  pattern: RegExp;
}

export interface PackageNeed {
  package: string;
  members: Member[];
  /** The need applies only to versions of the package from `from` up to, but not including, `before`. */
  from?: Release;
  before?: Release;
}

/** Functions that a built-in module of Node must have. Each is given as a property path, such as `prototype.load`. */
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
