import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { manifest, stockProject } from '../launch/editor-side';
import { onTestEnd } from '../support/cleanup';
import type { Files } from '../support/project';

/** A project with a `test` script and a stock config. Its background Jest ends with the test. */
export function shellProject(major: number, files: Files) {
  const project = stockProject(major, { 'package.json': manifest({ scripts: { test: 'jest' } }), ...files });
  onTestEnd(() => existsSync(project.root) && project.cli(['stop']));
  const bin = project.path('node_modules/jest-tether/dist/cli.cjs');
  const processes = async () => (await project.cli(['status', '--json'])).json.processes;
  /** The exit code, the titles of the tests, and stderr if it tells of more than a wait. */
  const run = async (args: string[], env = {}) => {
    const { code, stderr, json } = await project.cli(['run', '--json', ...args], env);
    const notes = stderr.replace(/^jest-tether: Waiting for .*\n/gm, '');
    return [code, ...(json.tests?.map(({ titles }) => titles.join()) ?? []), ...(notes ? [notes] : [])];
  };
  /** The exit code, and the files that ran or else the error. */
  const filesRunIn = async (folder: string, ...args: string[]) => {
    const { code, json } = await project.node([bin, 'run', '--json', ...args], { cwd: project.path(folder) });
    return [
      code,
      json.error?.message ?? json.tests.map(({ file }) => relative(project.root, file)).join(' '),
    ];
  };
  return { project, bin, processes, run, filesRunIn };
}
