// Bundles the npm package into dist/. Every file ends in .cjs because Jest passes a runner through the user's
// transforms, and their usual pattern leaves that ending alone.
import { build } from 'esbuild';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildTypes } from './build-types.mjs';
import { buildExtension } from './build-extension.mjs';
import { writeNotices } from './build-notices.mjs';
import { separateBundles } from './separate-bundles.mjs';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const common = { absWorkingDir: root, bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

const BUNDLES = {
  index: 'session/config/with-tether.ts',
  'circus-wrapper': 'runner/circus-wrapper/main.ts',
  worker: 'runner/worker/main.ts',
  compiler: 'runner/compiler/main.ts',
  reaper: 'runner/reaper/main.ts',
  'warm-up-suite': 'runner/worker/warm-up-suite.ts',
  client: 'client/index.ts',
  'config-reader': 'features/records/observer/config-reader.ts',
  preload: 'session/config/preload.ts',
  supervisor: 'project/launch/supervisor.ts',
  'run-command': 'project/launch/run-command.ts',
};

/** Node takes a while over each part of a bundle, even one that it never runs, so the command line has several. */
const CLI_BUNDLES = {
  cli: 'cli/main.ts',
  'cli-background': 'cli/background/main.ts',
  'cli-commands': 'cli/commands/connected.ts',
  'cli-plan': 'cli/plan.ts',
  'cli-init': 'cli/commands/init.ts',
  'cli-doctor': 'cli/commands/doctor.ts',
  'cli-explain': 'cli/commands/explain.ts',
  'cli-mcp': 'cli/mcp/server.ts',
  'cli-lsp': 'servers/lsp/server.ts',
  'cli-parser': 'workspace/tree/parser-thread.ts',
  'cli-babel': '@babel/parser',
  'cli-code-frame': '@babel/code-frame',
  'cli-yaml': 'yaml',
};
const CLI_PARTS = separateBundles({
  onDemand: {
    './commands/connected': 'cli-commands',
    './plan': 'cli-plan',
    './commands/init': 'cli-init',
    './commands/doctor': 'cli-doctor',
    './commands/explain': 'cli-explain',
    './mcp/server': 'cli-mcp',
    '../servers/lsp/server': 'cli-lsp',
  },
  shared: { '@babel/parser': 'cli-babel', '@babel/code-frame': 'cli-code-frame', yaml: 'cli-yaml' },
});

/** The classes that Jest loads. They share one bundle, and so one session. */
const JEST_ENTRIES = {
  reporter: 'reporter/listed-reporter.ts',
  'watch-plugin': 'watch-plugin/watch-plugin.ts',
  runner: 'runner/runner.ts',
};

async function buildPackage() {
  rmSync(dist, { recursive: true, force: true });
  mkdirSync(dist);
  // The CommonJS build of jsonc-parser cannot be bundled.
  const options = { ...common, external: ['ws'], mainFields: ['module', 'main'], metafile: true };
  const contents = Object.entries(JEST_ENTRIES)
    .map(([name, source]) => `export { default as '${name}' } from './${source}';`)
    .join('\n');
  const intoDist = { ...options, outdir: dist, outExtension: { '.js': '.cjs' } };
  const builds = await Promise.all([
    build({ ...intoDist, entryPoints: BUNDLES }),
    build({
      ...intoDist,
      entryPoints: CLI_BUNDLES,
      plugins: [CLI_PARTS],
      minifyWhitespace: true,
      minifySyntax: true,
      supported: { 'dynamic-import': false },
    }),
    build({ ...options, stdin: { contents, resolveDir: root }, outfile: join(dist, 'inside-jest.cjs') }),
  ]);
  writeNotices(root, builds, dist);
  buildTypes(root);
  // A process may be given two copies of the package, the project's and the extension's. The first one serves both.
  for (const name of Object.keys(JEST_ENTRIES)) {
    const copy = "(globalThis[Symbol.for('jest-tether')] ??= require('./inside-jest.cjs'))";
    writeFileSync(join(dist, `${name}.cjs`), `module.exports = ${copy}['${name}'];\n`);
    // Jest 27 looks for a file of that name, and does not read the `exports` of package.json.
    writeFileSync(join(root, `${name}.js`), `module.exports = require('./dist/${name}.cjs');\n`);
  }
  writeFileSync(join(root, 'white-runner.js'), "module.exports = require('./dist/runner.cjs');\n");
}

await buildPackage();
await buildExtension(root);
