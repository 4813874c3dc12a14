// Packs what is built: the .tgz and the .vsix, into artifacts/ or the folder given as the argument.
import { createVSIX } from '@vscode/vsce';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const root = join(import.meta.dirname, '..');
const destination = resolve(root, process.argv[2] ?? 'artifacts');
const { name, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

mkdirSync(destination, { recursive: true });
execFileSync('npm', ['pack', '--ignore-scripts', '--silent', root], {
  cwd: destination,
  stdio: 'inherit',
  shell: process.platform === 'win32',
});
await createVSIX({
  cwd: join(root, 'extension'),
  packagePath: join(destination, `${name}-${version}.vsix`),
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
