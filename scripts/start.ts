/** Opens examples/ in VS Code, with the packed extension. A task in that folder starts the watcher. */
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { artifacts } from '../test/editor/support/artifacts';
import { installExtension, startCodeServer } from '../test/editor/support/code-server';
import { cacheRoot, install, repoRoot } from '../test/support/install';

const examples = join(repoRoot, 'examples');
const SETTINGS = {
  'task.allowAutomaticTasks': 'on',
  'telemetry.telemetryLevel': 'off',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
  'chat.disableAIFeatures': true,
};

/** What `npm install` would do there, from what the tests have cached. */
function installIntoExamples(): void {
  const modules = join(examples, 'node_modules');
  rmSync(modules, { recursive: true, force: true });
  mkdirSync(modules);
  for (const name of ['jest', 'jest-watch-typeahead']) {
    symlinkSync(join(install('jest-30'), 'node_modules', name), join(modules, name), 'junction');
  }
  for (const part of ['package.json', 'dist']) {
    cpSync(join(repoRoot, part), join(modules, 'jest-tether', part), { recursive: true });
  }
}

/** A profile of its own leaves the user's extensions and settings alone. */
function makeProfile(name: string): string {
  const profile = join(cacheRoot, name);
  const user = join(profile, 'user-data', 'User');
  mkdirSync(user, { recursive: true });
  if (!existsSync(join(user, 'settings.json')))
    writeFileSync(join(user, 'settings.json'), JSON.stringify(SETTINGS));
  return profile;
}

function code(args: string[], stdio: 'inherit' | 'ignore' = 'inherit'): boolean {
  // On Windows `code` is a batch file, which only a shell can start.
  const shell = process.platform === 'win32';
  return spawnSync('code', shell ? args.map((arg) => `"${arg}"`) : args, { stdio, shell }).status === 0;
}

function openOnDesktop(vsix: string): void {
  const profile = makeProfile('desktop-profile');
  const folders = [
    '--user-data-dir',
    join(profile, 'user-data'),
    '--extensions-dir',
    join(profile, 'extensions'),
  ];
  const opened =
    code([...folders, '--install-extension', vsix, '--force']) &&
    code([...folders, '--new-window', examples, join(examples, 'src', 'cart.test.js')]);
  if (!opened) process.exitCode = 1;
}

async function openInBrowser(vsix: string): Promise<void> {
  const password = randomBytes(12).toString('base64url');
  const options = { profile: makeProfile('browser-profile'), env: process.env, password };
  rmSync(join(options.profile, 'extensions'), { recursive: true, force: true });
  installExtension(options, vsix);
  const server = await startCodeServer(options);
  console.log(
    `\nOpen ${server.url}?folder=${encodeURI(examples)}\nPassword: ${password}\n\nThen open src/cart.test.js. Ctrl+C here stops it all.`,
  );
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.once(signal, () => void server.stop('SIGTERM'));
}

installIntoExamples();
const { vsix } = artifacts();
if (code(['--version'], 'ignore')) openOnDesktop(vsix);
else void openInBrowser(vsix);
