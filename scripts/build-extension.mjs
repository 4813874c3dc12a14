// Bundles the VS Code extension into extension/dist/, with a copy of the package that dist/ holds.
import { build } from 'esbuild';
import { cpSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeNotices } from './build-notices.mjs';

/** The parts of the package that Jest never loads. */
const NOT_FOR_JEST = /^(cli|client|types)\b/;

/** The wizard's config editor holds a parser, and merely reading that would double the time to activate. */
const initOnDemand = {
  name: 'init-on-demand',
  setup: ({ onResolve }) =>
    onResolve({ filter: /setup\/init$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: './init.cjs', external: true } : undefined,
    ),
};

export async function buildExtension(root) {
  const dist = join(root, 'extension', 'dist');
  rmSync(dist, { recursive: true, force: true });
  const built = await build({
    absWorkingDir: root,
    entryPoints: {
      extension: 'extension/extension.ts',
      parser: 'workspace/tree/parser-thread.ts',
      init: 'setup/init.ts',
    },
    outdir: dist,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    minify: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: ['vscode', 'bufferutil', 'utf-8-validate'],
    supported: { 'dynamic-import': false },
    plugins: [initOnDemand],
    metafile: true,
    logLevel: 'warning',
  });
  writeNotices(root, [built], dist);

  // Under node_modules, the user's transforms leave the copy alone and it finds `ws`.
  const modules = join(dist, 'node_modules');
  const copy = (from, to, filter) => cpSync(join(root, from), join(modules, to), { recursive: true, filter });
  copy('package.json', 'jest-tether/package.json');
  copy('dist', 'jest-tether/dist', (path) => !NOT_FOR_JEST.test(basename(path)));
  copy('node_modules/ws', 'ws', (path) => basename(path) !== 'README.md');
  cpSync(join(root, 'LICENSE'), join(root, 'extension', 'LICENSE'));
}
