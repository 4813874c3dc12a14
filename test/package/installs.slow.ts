/** A git URL installs a commit of the files as they are now, and builds it with its own dependencies. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestEnd, removeFolder } from '../support/cleanup';
import { cacheRoot, install, npm, repoRoot, WITHOUT_HARD_LINKS } from '../support/install';
import { killGroup } from '../support/terminal';
import { until } from '../support/until';
import { emptyProject, expectMainJob } from './consumer';
import { artifacts } from '../editor/support/artifacts';

jest.setTimeout(600_000);

const programs = {
  npm: () =>
    process.env.npm_execpath ?? join(dirname(process.execPath), '../lib/node_modules/npm/bin/npm-cli.js'),
  pnpm: () => join(install('package-managers'), 'node_modules/pnpm/bin/pnpm.cjs'),
  'Yarn 1': () => join(install('yarn-classic'), 'node_modules/yarn/bin/yarn.js'),
  "Yarn 4 with Plug'n'Play": () =>
    join(install('package-managers'), 'node_modules/@yarnpkg/cli-dist/bin/yarn.js'),
};

let folder: string;
const sources: Record<string, string> = {};

beforeAll(() => {
  mkdirSync(cacheRoot, { recursive: true });
  folder = realpathSync(mkdtempSync(join(cacheRoot, 'installs-')));
  sources['.tgz'] = `file:${artifacts().tgz}`;
  const repository = join(folder, 'jest-tether.git');
  execFileSync('git', ['init', '--quiet', '--bare', repository]);
  const options = [
    `--git-dir=${repository}`,
    `--work-tree=${repoRoot}`,
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
  ];
  const git = (...args: string[]) =>
    execFileSync('git', [...options, ...args], { cwd: repoRoot, encoding: 'utf8' });
  git('add', '--all');
  git('commit', '--quiet', '--message=state');
  const commit = git('rev-parse', 'HEAD').trim();
  sources['git URL'] = `git+${pathToFileURL(repository)}#${commit}`;
});
afterAll(() => removeFolder(folder));

/** Yarn 4 cannot read a git URL that starts with `file:`, so it gets the same repository from git's own server. */
async function serveRepository(): Promise<string> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const options = ['--listen=127.0.0.1', `--port=${port}`, `--base-path=${folder}`, '--export-all'];
  const daemon = spawn('git', ['daemon', ...options], { stdio: 'ignore', detached: true });
  onTestEnd(() => killGroup(daemon.pid!));
  const url = `git://127.0.0.1:${port}/jest-tether.git`;
  await until(() => execFileSync('git', ['ls-remote', url], { stdio: 'pipe' }));
  return url;
}

describe.each(Object.keys(programs))('%s', (manager) => {
  test.each(['.tgz', 'git URL'])('installs the %s, which does the main job', async (source) => {
    const program = programs[manager]();
    const project = emptyProject(folder);
    const url =
      source === 'git URL' && manager.startsWith('Yarn 4') ? await serveRepository() : sources[source];
    const devDependencies = {
      jest: '30.5.2',
      typescript: '~5.9.0',
      '@types/node': '^20',
      'jest-tether': url,
    };
    // pnpm 10 and Yarn 4 build a package from git only where the project allows it.
    const pnpm = { onlyBuiltDependencies: [`jest-tether@${url}`] };
    project.write({
      'package.json': JSON.stringify({ private: true, devDependencies, pnpm }),
      '.yarnrc.yml': "approvedGitRepositories: ['**']",
      ...(manager.startsWith('Yarn') && { 'yarn.lock': '' }),
    });
    const registry = npm(['config', 'get', 'registry'], project.root).trim();
    const env = {
      ...process.env,
      ...WITHOUT_HARD_LINKS,
      CI: '',
      ...{ npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' },
      YARN_NPM_REGISTRY_SERVER: registry,
      ...(manager === 'Yarn 1' && { YARN_REGISTRY: registry }),
    };
    const installed = await project.node([program, 'install'], { env });
    if (installed.code !== 0) throw new Error(installed.stdout + installed.stderr);

    const bin = (name: string) => [
      program,
      ...({ npm: ['exec', '--no', '--'], pnpm: ['exec'], 'Yarn 1': ['--silent'] }[manager] ?? []),
      name,
    ];
    const node = existsSync(project.path('.pnp.cjs')) ? bin('node') : [];
    await expectMainJob(project, { jest: bin('jest'), tether: bin('jest-tether'), tsc: bin('tsc'), node });
  });
});
