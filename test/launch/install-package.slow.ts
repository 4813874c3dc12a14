import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { brotliCompressSync, constants, gunzipSync } from 'node:zlib';
import { installPackage, VENDORED_ARCHIVE } from '../../project/setups/install-package';
import { resolveSettings } from '../../project/settings/settings';
import { describedSetup } from '../../project/setups/setups';
import { isInstalled } from '../../project/package-json';
import { artifacts } from '../editor/support/artifacts';
import { onTestEnd, removeFolder } from '../support/cleanup';
import { cacheRoot, install, npm, WITHOUT_HARD_LINKS } from '../support/install';
import { type Files, Project } from '../support/project';
import { bundles, manifest } from './editor-side';

/** A project without the package. `program` is a package manager's script, and the name to put on the PATH for it. */
function bareProject(files: Files, program?: [name: string, script: string]) {
  const parent = realpathSync(mkdtempSync(join(cacheRoot, 'bare-')));
  onTestEnd(() => removeFolder(parent));
  const project = new Project(parent);
  rmSync(project.path('node_modules'), { recursive: true });
  project.write(files);
  const bin = join(parent, 'bin');
  mkdirSync(bin);
  if (program) symlinkSync(program[1], join(bin, program[0]));
  const carried = join(parent, 'carried');
  const params = { [constants.BROTLI_PARAM_QUALITY]: 1 };
  writeFileSync(carried, brotliCompressSync(gunzipSync(readFileSync(artifacts().tgz)), { params }));
  const registry = npm(['config', 'get', 'registry'], project.root).trim();
  const env = {
    ...process.env,
    ...WITHOUT_HARD_LINKS,
    PATH: bin + delimiter + process.env.PATH,
    CI: '',
    YARN_NPM_REGISTRY_SERVER: registry,
    ...(files['.yarnrc.yml'] === undefined && { YARN_REGISTRY: registry }),
  };
  const setup = describedSetup(project.root, resolveSettings('shop', {}, {}).common);
  const host = { bundles, env, onOutput: () => {} };
  return { project, run: () => installPackage(carried, setup, host, new AbortController().signal) };
}

const WORKSPACE = { 'package.json': manifest({ private: true, workspaces: ['packages/*'] }) };
const tool = (installed: string, path: string) => join(install(installed), 'node_modules', path);

// The editor's own test installs with npm.
test.each<[string, Files, () => [string, string]]>([
  [
    'pnpm',
    { 'pnpm-lock.yaml': '', 'pnpm-workspace.yaml': 'packages: [packages/*]' },
    () => ['pnpm', tool('package-managers', 'pnpm/bin/pnpm.cjs')],
  ],
  ['Yarn 1', { 'yarn.lock': '' }, () => ['yarn', tool('yarn-classic', 'yarn/bin/yarn.js')]],
  [
    'Yarn 4',
    { 'yarn.lock': '', '.yarnrc.yml': '' },
    () => ['yarn', tool('package-managers', '@yarnpkg/cli-dist/bin/yarn.js')],
  ],
])(
  '%s installs the carried package in the root of a workspace, from a file in the project',
  async (_, files, program) => {
    const { project, run } = bareProject({ ...WORKSPACE, ...files }, program());
    await run();
    expect(JSON.parse(project.read('package.json')).devDependencies).toEqual({
      'jest-tether': `file:${VENDORED_ARCHIVE}`,
    });
    expect(isInstalled('jest-tether', project.root)).toBe(true);
  },
);

test('an install that fails says why, and leaves no archive', async () => {
  const { project, run } = bareProject({ 'package.json': '{ broken' });
  await expect(run()).rejects.toThrow(/^"npm install .*" ended with code \d+\. .*JSON/);
  expect(existsSync(project.path('vendor'))).toBe(false);
});
