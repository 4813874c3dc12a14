import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheRoot } from './install';

/** Installs conda-forge's build of Node once, and returns its folder. Node's makers publish none to a registry. */
export function installNode(version: string, { forWindows = false } = {}): string {
  const home = join(cacheRoot, `node-${version}${forWindows ? '-windows' : ''}`);
  // A conda environment holds its own path, so it cannot be made elsewhere and renamed when it is whole.
  const finished = join(home, '.finished');
  if (existsSync(finished)) return home;
  rmSync(home, { recursive: true, force: true });
  mkdirSync(cacheRoot, { recursive: true });
  const { error, status, stderr } = spawnSync(
    'micromamba',
    [
      ...['create', '--yes', '--quiet', '--prefix', home],
      ...['--override-channels', '--channel', 'conda-forge'],
      ...(forWindows ? ['--platform', 'win-64'] : []),
      `nodejs=${version}`,
    ],
    { encoding: 'utf8' },
  );
  if (error) throw new Error(`Node ${version} is installed by micromamba. Put it on PATH.`, { cause: error });
  if (status !== 0) throw new Error(`micromamba could not install Node ${version}:\n${stderr}`);
  writeFileSync(finished, '');
  return home;
}
