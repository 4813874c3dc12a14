/** What a scenario has at hand. All of it runs in Windows Node, with no Jest around it. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { descendantsOf } from '../../../common/windows-processes';
import { onTestEnd, runCleanups } from '../../support/cleanup';
import { configs, isAlive, Project, watcherOf, type Files } from '../../support/project';
import { until } from '../../support/until';

export function play(scenario: () => Promise<void>): void {
  const fail = (error: unknown) => (console.error(error), (process.exitCode = 1));
  void scenario()
    .then(() => console.log('played'), fail)
    .then(runCleanups)
    .catch(fail)
    .finally(() => process.exit());
}

/** Its path has a space and a lower-case drive letter. There is no git. */
export function windowsProject(files: Files): Project {
  assert.equal(process.platform, 'win32');
  const project = new Project(process.argv[2]);
  assert.match(project.root, /^[a-z]:\\.* /);
  project.write({ 'package.json': '{}', 'jest.config.js': configs.runner(), ...files });
  return project;
}

/** As from a shell in the project's folder. */
export async function startWatcher(project: Project) {
  const child = spawn(process.execPath, [project.jestBin, '--watchAll'], {
    cwd: project.root,
    env: project.env,
    stdio: 'ignore',
  });
  const exited = new Promise((done) => child.on('exit', done));
  const kill = () => (child.kill(), exited);
  onTestEnd(kill);
  const client = await project.connect();
  const jest = (await watcherOf(client))!;
  await until(() => project.marks(client).length > 0 && !jest.running);
  return { client, jest, kill };
}

/** Source text that writes its process's id to the scratch folder, and stays. */
export const LINGER =
  "require('fs').writeFileSync(process.env.SCRATCH + '/' + process.argv[2], String(process.pid)); setInterval(() => {}, 1e3);";

export const descendantPids = async (pid: number) =>
  (await descendantsOf([{ pid, from: 0, until: Infinity }])).map((each) => each.pid);

export const allEnded = (pids: number[]) => until(() => (assert.deepEqual(pids.filter(isAlive), []), true));
