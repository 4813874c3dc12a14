// Bundles the VS Code extension into extension/dist/, with a copy of the package that dist/ holds.
import { build, transform } from 'esbuild';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeNotices } from './build-notices.mjs';
import { separateBundles } from './separate-bundles.mjs';

/** The parts of the package that Jest never loads. */
const NOT_FOR_JEST = /^(cli|client|types)\b/;

/** Bundles of their own, by the path that imports them. Merely reading them would double the time to activate. */
const ON_DEMAND = {
  '../../project/init/init': 'init',
  '../features/trace/editor/debug-adapter': 'debug-adapter',
  yaml: 'yaml',
  picomatch: 'picomatch',
};

/** Two of the bundles need it, and it is a sixth of the .vsix. */
const SHARED = { '@babel/parser': 'babel' };

export async function buildExtension(root) {
  const dist = join(root, 'extension', 'dist');
  rmSync(dist, { recursive: true, force: true });
  const built = await build({
    absWorkingDir: root,
    entryPoints: {
      extension: 'extension/extension.ts',
      parser: 'workspace/tree/parser-thread.ts',
      init: 'project/init/init.ts',
      'debug-adapter': 'features/trace/editor/debug-adapter.ts',
      babel: '@babel/parser',
      yaml: 'yaml',
      picomatch: 'picomatch',
    },
    outdir: dist,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    minify: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: ['vscode', 'ws'],
    supported: { 'dynamic-import': false },
    plugins: [separateBundles({ onDemand: ON_DEMAND, shared: SHARED })],
    metafile: true,
    logLevel: 'warning',
  });
  writeNotices(root, [built], dist);

  // Under node_modules, the user's transforms leave the copy alone and it finds `ws`.
  const modules = join(dist, 'node_modules');
  const copy = (from, to, filter) => cpSync(join(root, from), join(modules, to), { recursive: true, filter });
  copy('package.json', 'jest-tether/package.json');
  copy('dist', 'jest-tether/dist', (path) => !NOT_FOR_JEST.test(basename(path)));
  await dropCommentsIn(join(modules, 'jest-tether', 'dist'));
  copy('node_modules/ws', 'ws', (path) => basename(path) !== 'README.md');
  cpSync(join(root, 'LICENSE'), join(root, 'extension', 'LICENSE'));
}

/** Comments and indentation would be a twentieth of the .vsix. Names stay, so that stack traces can be read. */
async function dropCommentsIn(folder) {
  const bundles = readdirSync(folder).filter((name) => name.endsWith('.cjs'));
  for (const file of bundles.map((name) => join(folder, name))) {
    const { code } = await transform(readFileSync(file), {
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 200,
      target: 'node20',
    });
    writeFileSync(file, code);
  }
}
