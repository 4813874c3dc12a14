/** The starting points that the set-up wizard offers for a folder. */
import { parse } from 'jsonc-parser';
import { existsSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { findUp, textWithoutBom } from '../../common/folders';
import { manifestIn } from '../../common/manifest';
import { orderBy } from '../../common/order-by';
import { plainCall } from '../launch/command';
import { dependsOn, plugAndPlayRoot } from '../package-json';
import { packageManagerOf } from '../package-manager';
import { scriptContext, stepsOfScript } from '../scripts/script-steps';
import { quote } from '../scripts/shell';
import { resolveSettings } from '../settings/settings';
import { findSetups, type Setup } from './setups';

/** The values for `jestTether.command` and `jestTether.cwd`, or with a name, an entry of `jestTether.setups`. */
export interface SetupEntry {
  name?: string;
  command: string;
  cwd?: string;
  debugConfiguration?: string;
}

export interface Template {
  label: string;
  /** The folder looks like this kind of project. */
  fits: boolean;
  entries: SetupEntry[];
}

function programCommand(cwd: string, program: string): string {
  return `${{ npm: 'npx --no --', pnpm: 'pnpm exec', yarn: 'yarn' }[packageManagerOf(cwd)]} ${program}`;
}

/** The command that a person would type for the set-up. */
function typedCommand(setup: Setup): string {
  const { cwd, script, call } = setup;
  if (!script) return programCommand(cwd, plainCall(setup).text);
  // The script as a whole would also run its hooks and its other steps.
  if (call && stepsOfScript(script, scriptContext(cwd)).length > 1) {
    return call.nodeOptions === undefined ? call.text : `NODE_OPTIONS=${call.nodeOptions} ${call.text}`;
  }
  const manager = packageManagerOf(cwd);
  const run = `${manager} ${script === 'test' ? 'test' : `run ${quote(script)}`}`;
  return manager === 'npm' ? `${run} --` : run;
}

/** Returns an entry that runs the tests through Nx itself, which applies the target's options and the .env files. */
function nxEntry(entry: SetupEntry, root: string): SetupEntry {
  const cwd = join(root, entry.cwd ?? '');
  const names = ['project.json', 'package.json'].map(
    (file) => (parse(textWithoutBom(join(cwd, file))) as { name?: unknown } | undefined)?.name,
  );
  const name = names.find((each) => typeof each === 'string') ?? basename(cwd);
  return { ...entry, command: programCommand(cwd, `nx test ${quote(name)} --skip-nx-cache`) };
}

/** Returns all the templates, with those that fit the folder first. */
export async function templatesFor(root: string): Promise<Template[]> {
  const found = await findSetups(root, resolveSettings(basename(root), {}, {}));
  const detected = found
    .filter(({ isFixture }) => !isFixture)
    .map((setup) => ({
      name: setup.name,
      command: typedCommand(setup),
      cwd: relative(root, setup.cwd).replaceAll(sep, '/') || undefined,
    }));
  const fallback = [{ command: programCommand(root, 'jest') }];
  const first = detected[0] ? [{ command: detected[0].command, cwd: detected[0].cwd }] : fallback;
  const several = detected.length > 1 ? detected : first;
  const manifest = manifestIn(root);
  const isNx = findUp(root, 'nx.json') !== undefined;
  const templates: Template[] = [
    { label: 'Nx', fits: isNx, entries: several.map((entry) => nxEntry(entry, root)) },
    { label: 'Workspaces or several configs', fits: detected.length > 1, entries: several },
    {
      label: 'Create React App',
      fits: dependsOn(manifest, 'react-scripts'),
      entries: [{ command: programCommand(root, 'react-scripts test') }],
    },
    { label: 'Next.js', fits: dependsOn(manifest, 'next'), entries: first },
    {
      label: "Yarn Plug'n'Play",
      fits: plugAndPlayRoot(root) !== undefined,
      entries: [{ command: 'yarn jest' }],
    },
    {
      label: 'Plain Jest',
      fits: detected.length === 1 || existsSync(join(root, 'node_modules', 'jest')),
      entries: first,
    },
    { label: 'Other', fits: false, entries: [{ command: '' }] },
  ];
  return templates.toSorted(orderBy(({ fits }) => !fits));
}
