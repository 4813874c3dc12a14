/** Installs the copy of the jest-tether package that ships with an editor, since no registry has the package. */
import { existsSync, mkdirSync, readFileSync, rmSync, rmdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliDecompressSync, gzipSync } from 'node:zlib';
import { manifestIn } from '../../common/manifest';
import { version } from '../../package.json';
import type { LaunchHost } from '../launch/launch';
import { hasYarnShell, installCommand, packageManagerOf } from '../package-manager';
import type { Setup } from './setups';
import { runSkippedStep } from './skipped-steps';

/**
 * The archive is kept in the project, because package.json goes on naming the file, and an update of the editor removes
 * the editor's old folder.
 */
export const VENDORED_ARCHIVE = `vendor/jest-tether-${version}.tgz`;

/** The command that installs the archive in the package at `folder`. */
export const archiveInstallCommand = (folder: string): string =>
  installCommand(`jest-tether@file:${VENDORED_ARCHIVE}`, folder) + workspaceRootFlag(folder);

/** pnpm and Yarn 1 refuse to add a package to the root of a workspace without this flag. */
function workspaceRootFlag(folder: string): string {
  const manager = packageManagerOf(folder);
  if (manager === 'pnpm' && existsSync(join(folder, 'pnpm-workspace.yaml'))) return ' --workspace-root';
  const isYarn1Root = manager === 'yarn' && !hasYarnShell(folder) && manifestIn(folder).workspaces;
  return isYarn1Root ? ' --ignore-workspace-root-check' : '';
}

/**
 * Installs the package from `bundledArchive`, a tar file compressed with Brotli. If the installation fails, this
 * rejects with the package manager's own explanation, and removes the archive that it wrote unless package.json names
 * it.
 */
export async function installPackage(
  bundledArchive: string,
  setup: Setup,
  host: Omit<LaunchHost, 'client'>,
  signal: AbortSignal,
): Promise<void> {
  const { cwd } = setup;
  const archive = join(cwd, VENDORED_ARCHIVE);
  // An existing archive is not overwritten, because a lock file may hold its checksum.
  const isNew = !existsSync(archive);
  const createdFolder = mkdirSync(dirname(archive), { recursive: true });
  if (isNew) writeFileSync(archive, gzipSync(brotliDecompressSync(readFileSync(bundledArchive))));
  try {
    await runSkippedStep({ text: archiveInstallCommand(cwd) }, setup, host, signal);
    signal.throwIfAborted();
  } catch (error) {
    if (isNew && !manifestIn(cwd).devDependencies?.['jest-tether']?.endsWith(VENDORED_ARCHIVE)) {
      rmSync(archive, { force: true });
      if (createdFolder) rmdirSync(createdFolder);
    }
    throw error;
  }
}
