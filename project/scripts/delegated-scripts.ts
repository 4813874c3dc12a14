/**
 * Reads a hand-on: a step that runs a script in other packages, such as `npm test --workspaces` or `cd client && npm
 * test`. Whatever the tool, such a step has the script's name among its words. If we cannot tell which packages the
 * step picks, it counts for all members of the workspace. An extra package only runs needlessly, whereas a missing one
 * would go unnoticed.
 */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { manifestIn } from '../../common/manifest';
import { isWithin } from '../../protocol/paths';
import { scriptOf } from '../package-json';
import { declaresWorkspace, type Workspaces } from '../workspaces';
import type { Step } from './script-steps';
import { argsOfJest, isNonJestStep, refersToJest } from './step-signs';

export interface DelegatedScript {
  folder: string;
  script: string;
  /** The step names exactly this package, so the package does not have to be a member of a workspace. */
  isNamed: boolean;
}

/** Matches the flags and commands whose next word picks packages. */
const SELECTOR = /^(workspace|-[wCFp]|--(workspace|prefix|cwd|dir|filter|scope|projects?|include))$/;
const ADDS_PACKAGES = /^--.*dependen/;
const EXCLUDER = /^--(ignore|exclude)$/;

const isNxRoot = (folder: string): boolean => existsSync(join(folder, 'nx.json'));

/**
 * Returns the scripts that the step runs in other packages. `packages` are the folders that have a Jest, and `home` is
 * the package whose script holds the step.
 */
export async function delegatedScriptsOf(
  step: Step,
  home: string,
  packages: string[],
  workspaces: Workspaces,
): Promise<DelegatedScript[]> {
  if (argsOfJest(step, home) || isNonJestStep(step)) return [];
  const words = step.words.slice(1).flatMap((word) => word.split(/[=\s]/));
  const others = packages.filter((folder) => folder !== home);
  const valuesOf = (flag: RegExp) =>
    words.flatMap((word, index) => (flag.test(words[index - 1] ?? '') ? word.split(',') : []));
  const pickedBy = (selector: string) => packagesPickedBy(selector, step.folder, others);
  const selectors = valuesOf(SELECTOR);
  const picked = selectors.filter((selector) => !selector.startsWith('!')).map(pickedBy);
  const negated = selectors.flatMap((selector) => (selector.startsWith('!') ? selector.slice(1) : []));
  const excluded = [...negated, ...valuesOf(EXCLUDER)].flatMap(pickedBy);

  const isExact =
    picked.length > 0 &&
    picked.every(({ length }) => length > 0) &&
    !words.some((word) => ADDS_PACKAGES.test(word));
  const hasChangedFolder =
    step.folder !== home && picked.length === 0 && existsSync(join(step.folder, 'package.json'));
  const named = isExact ? picked.flat() : hasChangedFolder ? [step.folder] : [];
  const reachesMembers = !isExact && !refersToJest(step, home) && (!hasChangedFolder || words.length > 2);
  const members = reachesMembers ? await membersBelow(step.folder, others, workspaces) : [];

  const names = new Set(
    words.flatMap((word) => word.split(',')).map((word) => (word === 't' ? 'test' : word)),
  );
  return [...new Set([...named, ...(isExact ? [] : picked.flat()), ...members])]
    .filter((folder) => !excluded.includes(folder))
    .flatMap((folder) => {
      const manifest = manifestIn(folder);
      // Nx makes up a `test` task for a project that has a Jest config.
      const hasTask = (name: string) =>
        scriptOf(manifest, name) || (name === 'test' && isNxRoot(step.folder));
      return [...names]
        .filter(hasTask)
        .map((script) => ({ folder, script, isNamed: named.includes(folder) }));
    });
}

/**
 * Returns the packages that a selector picks. A selector is a package's name, its folder, or a folder that holds
 * packages.
 */
function packagesPickedBy(selector: string, from: string, packages: string[]): string[] {
  const byName = packages.filter((folder) => manifestIn(folder).name === selector);
  const path = resolve(from, selector);
  if (byName.length > 0 || path === from) return byName;
  return existsSync(join(path, 'package.json'))
    ? [path]
    : packages.filter((folder) => isWithin(path, folder));
}

async function membersBelow(root: string, packages: string[], workspaces: Workspaces): Promise<string[]> {
  const isNx = isNxRoot(root);
  if (!isNx && !declaresWorkspace(root)) return [];
  const members: string[] = [];
  for (const folder of packages.filter((each) => each !== root && isWithin(root, each))) {
    const has = (name: string) => existsSync(join(folder, name));
    if ((isNx && has('project.json')) || (has('package.json') && (await workspaces.hasMember(folder))))
      members.push(folder);
  }
  return members;
}
