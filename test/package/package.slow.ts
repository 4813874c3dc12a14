import { join } from 'node:path';
import { install, npm, repoRoot } from '../support/install';
import { emptyProject, expectMainJob } from './consumer';
import { artifacts } from '../editor/support/artifacts';

test('the .tgz passes publint and arethetypeswrong, installs with npm and does the main job', async () => {
  const tools = join(install('jest-30'), 'node_modules');
  const project = emptyProject(join(tools, '..'));
  const tarball = artifacts().tgz;

  const complaintOf = async (tool: string, ...args: string[]) => {
    const { code, stdout, stderr } = await project.node([join(repoRoot, 'node_modules', tool), ...args]);
    return code === 0 ? undefined : stdout + stderr;
  };
  expect(await complaintOf('publint/src/cli.js', 'run', tarball, '--strict')).toBeUndefined();
  // Only Jest loads the other entries, by their names in a config.
  const typed = ['--entrypoints', '.', './client'];
  expect(await complaintOf('@arethetypeswrong/cli/dist/index.js', tarball, ...typed)).toBeUndefined();

  project.write({ 'package.json': '{ "private": true }' });
  npm(['install', '--prefer-offline', '--no-audit', '--no-fund', tarball], project.root);
  expect(project.read('node_modules/jest-tether/dist/THIRD-PARTY-NOTICES.txt')).toMatch(
    /## valibot .*\n\nMIT License/,
  );
  await expectMainJob(project, {
    jest: [project.jestBin],
    tether: [project.path('node_modules/jest-tether/dist/cli.cjs')],
    tsc: [join(tools, 'typescript/bin/tsc')],
    node: [],
  });
});
