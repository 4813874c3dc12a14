import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const repoRoot = join(__dirname, '..', '..');

/** Outside the checkout, so that no test project can resolve one of our own dependencies by accident. */
export const cacheRoot = process.env.JEST_TETHER_TEST_CACHE ?? join(homedir(), '.cache', 'jest-tether');

/**
 * Makes pnpm copy files from its store. Each new or removed hard link alters a file's change time in every project that
 * shares the file, and would outdate the results of a test in the other worker.
 */
export const WITHOUT_HARD_LINKS = { npm_config_package_import_method: 'clone-or-copy' };

export const npm = (args: string[], cwd: string) =>
  execFileSync('npm', args, { cwd, stdio: 'pipe', encoding: 'utf8', shell: process.platform === 'win32' });

/** Installs test/installs/<name> once per lock file, and returns the folder that holds its node_modules. */
export function install(name: string, { forWindows = false } = {}): string {
  const source = join(repoRoot, 'test', 'installs', name);
  const lock = readFileSync(join(source, 'package-lock.json'));
  const target = join(
    cacheRoot,
    `${name}${forWindows ? '-windows' : ''}-${createHash('sha256').update(lock).digest('hex').slice(0, 8)}`,
  );
  if (!existsSync(target)) {
    mkdirSync(cacheRoot, { recursive: true });
    const staging = mkdtempSync(`${target}.staging-`);
    const platform = forWindows ? ['--os=win32', '--cpu=x64', '--force'] : [];
    cpSync(source, staging, { recursive: true });
    npm(['ci', '--ignore-scripts', '--no-audit', '--no-fund', ...platform], staging);
    try {
      renameSync(staging, target);
    } catch (error) {
      // Another test worker may have finished the same install first.
      if (!existsSync(target)) throw error;
      rmSync(staging, { recursive: true });
    }
  }
  return realpathSync(target);
}
