import { delimiter, dirname, join } from 'node:path';
import { installNode, NODES } from '../support/install-node';
import { playScenario, scenarioProject } from './scenario';

describe.each(NODES)('on Node %s', (version) => {
  test.each([29, 30])('the scenario passes on Jest %i', async (major) => {
    const project = scenarioProject(major);
    project.nodeBin = join(installNode(version), process.platform === 'win32' ? 'node.exe' : 'bin/node');
    project.env.PATH = dirname(project.nodeBin) + delimiter + project.env.PATH;
    expect((await project.node(['--version'])).stdout.trim()).toBe(`v${version}`);
    await playScenario(project);
  });
});
