/**
 * Checks the registry of patches against one install of Jest. The check searches the packages' code and runs none of
 * it. It therefore works both inside Jest and in `doctor`, and it also finds fields that exist only while a test runs.
 */
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { filesBelow, textOf } from '../folders';
import { getOrCreate } from '../maps';
import { listed } from '../text';
import { isAtLeast } from '../versions';
import { FEATURES, type Feature } from './features';
import type { Need, NodeNeed, PackageNeed } from './needs';
import { PATCHES } from './registry';

const MOST_NAMED = 3;

interface InstalledPackage {
  version: string;
  code: string;
}

export class PatchCheck {
  readonly #packages = new Map<string, InstalledPackage | undefined>();
  readonly #missing = new Map<Feature, string[]>();

  /** `jestCore` is the main file of @jest/core, and `projectFolder` is where ts-jest is looked for. */
  constructor(
    private readonly jestCore: string,
    private readonly projectFolder: string,
  ) {}

  works(feature: Feature): boolean {
    return this.#missingFor(feature).length === 0;
  }

  /** Returns one line that says which of the features are off and why, or undefined if all of them work. */
  describe(features: Feature[]): string | undefined {
    const off = features.filter((feature) => !this.works(feature));
    if (off.length === 0) return undefined;
    const causes = listed([...new Set(off.flatMap((feature) => this.#missingFor(feature)))], MOST_NAMED);
    const names = off.map((feature) => FEATURES[feature]).join('; ');
    return `The installed packages differ from those that jest-tether knows (${causes}). So this is turned off: ${names}.`;
  }

  #missingFor(feature: Feature): string[] {
    const needs = PATCHES.flatMap((patch) => (patch.feature === feature ? patch.needs : []));
    return getOrCreate(this.#missing, feature, () => needs.flatMap((need) => this.#unmet(need)));
  }

  #unmet(need: Need): string[] {
    if ('builtin' in need) return unmetInNode(need);
    const installed = getOrCreate(this.#packages, need.package, () => this.#read(need.package));
    // A project need not have ts-jest.
    if (!installed) return need.package === 'ts-jest' ? [] : [`${need.package} is not found`];
    if (!appliesTo(installed.version, need)) return [];
    const missing = need.members.filter(({ pattern }) => !pattern.test(installed.code));
    return missing.map(({ name }) => `${need.package} ${installed.version} has no ${name}`);
  }

  #read(name: string): InstalledPackage | undefined {
    try {
      const load = createRequire(this.#dependentOf(name));
      const { version } = load(`${name}/package.json`) as { version: string };
      const files = filesBelow(dirname(load.resolve(name))).filter((file) => file.endsWith('.js'));
      return { version, code: files.map(textOf).join('\n') };
    } catch {
      return undefined;
    }
  }

  /**
   * Returns the path to resolve a package from. Under pnpm and Plug'n'Play, a package can be resolved only from one
   * that depends on it.
   */
  #dependentOf(name: string): string {
    if (name === 'ts-jest') return `${this.projectFolder}/`;
    return name === 'jest-circus' ? createRequire(this.jestCore).resolve('jest-config') : this.jestCore;
  }
}

const appliesTo = (version: string, { from, before }: PackageNeed): boolean =>
  (!from || isAtLeast(version, from)) && !(before && isAtLeast(version, before));

function unmetInNode({ builtin, functions }: NodeNeed): string[] {
  const exported: unknown = createRequire(process.execPath)(`node:${builtin}`);
  const valueAt = (path: string) =>
    path.split('.').reduce((owner, key) => (owner as Record<string, unknown> | undefined)?.[key], exported);
  return functions
    .filter((path) => typeof valueAt(path) !== 'function')
    .map((path) => `Node ${process.versions.node} has no ${builtin}.${path}`);
}
