import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheRoot } from './install';

/** Installs conda-forge's build of a package once, into that folder of the cache, and returns the folder's path. */
export function installFromCondaForge(
  name: string,
  version: string,
  { folder = `${name}-${version}`, forWindows = false } = {},
): string {
  const home = join(cacheRoot, folder);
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
      `${name}=${version}`,
    ],
    { encoding: 'utf8' },
  );
  if (error)
    throw new Error(`${name} ${version} is installed by micromamba. Put it on PATH.`, { cause: error });
  if (status !== 0) throw new Error(`micromamba could not install ${name} ${version}:\n${stderr}`);
  writeFileSync(finished, '');
  return home;
}
