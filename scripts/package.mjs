// Packs what is built: the .tgz and the .vsix, into artifacts/ or the folder given as the argument.
import { createVSIX } from '@vscode/vsce';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { brotliCompressSync, constants, gunzipSync } from 'node:zlib';

const root = join(import.meta.dirname, '..');
const destination = resolve(root, process.argv[2] ?? 'artifacts');
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

// npm 10 runs `prepare` even with --ignore-scripts, which would rebuild dist/ under tests that are using it.
const staging = mkdtempSync(join(tmpdir(), 'jest-tether-pack-'));
for (const part of [...manifest.files, 'README.md', 'LICENSE']) {
  if (existsSync(join(root, part))) cpSync(join(root, part), join(staging, part), { recursive: true });
}
writeFileSync(join(staging, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }, null, 2));
mkdirSync(destination, { recursive: true });
execFileSync('npm', ['pack', '--silent', staging], {
  cwd: destination,
  stdio: 'inherit',
  shell: process.platform === 'win32',
});
rmSync(staging, { recursive: true });

// The wizard installs the package from the extension. Brotli's long window finds the code that the bundles share.
const extension = mkdtempSync(join(tmpdir(), 'jest-tether-vsix-'));
cpSync(join(root, 'extension'), extension, { recursive: true });
const tar = gunzipSync(readFileSync(join(destination, `${manifest.name}-${manifest.version}.tgz`)));
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
writeFileSync(join(extension, 'dist', 'jest-tether.tar.br'), brotliCompressSync(tar, { params }));

await createVSIX({
  cwd: extension,
  packagePath: join(destination, `${manifest.name}-${manifest.version}.vsix`),
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
rmSync(extension, { recursive: true });
