/** A project outside the checkout that has the package from a package manager, and what must work in it. */
import { rmSync } from 'node:fs';
import { onTestEnd } from '../support/cleanup';
import { greetServer } from '../support/lsp';
import { until } from '../support/until';
import { Project, watcherOf } from '../support/project';

const CONSUMER = `import { withTether } from 'jest-tether';
import { TetherClient, type FileResult } from 'jest-tether/client';
export const bail: number = withTether({ bail: 1 }).bail;
export const first = (client: TetherClient): FileResult | undefined => client.model.get(client.model.files()[0]);
// @ts-expect-error This would pass if the types were missing.
void TetherClient.connect({ root: 1, name: '' });
`;
const compilerOptions = {
  module: 'node16',
  strict: true,
  noEmit: true,
  lib: ['es2022'],
  skipDefaultLibCheck: true,
  types: ['node'],
};

export function emptyProject(parent: string): Project {
  const project = new Project(parent);
  rmSync(project.path('node_modules'), { recursive: true });
  project.write({
    'sum.test.js':
      "test('adds', () => {});\ntest('greets', () => expect(require('./greeting')).toMatchSnapshot());",
    'greeting.js': "module.exports = 'hello';",
    'consumer.cts': CONSUMER,
    'consumer.mts': CONSUMER,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'client.mjs': `import { TetherClient } from 'jest-tether/client';
      const client = await TetherClient.connect({ root: '.', name: 'script' });
      console.log(client.processes.length);
      client.close();`,
  });
  return project;
}

/** `commands` holds Node's arguments for each program, which depend on the package manager. */
export async function expectMainJob(
  project: Project,
  commands: Record<'jest' | 'tether' | 'tsc' | 'node', string[]>,
): Promise<void> {
  const tether = (...args: string[]) => project.node([...commands.tether, ...args]);
  const configs = { 'jest.config.cjs': 'module.exports = {};\n', 'jest.config.mjs': 'export default {};\n' };
  for (const [name, text] of Object.entries(configs)) {
    project.write({ [name]: text });
    expect(await tether('init', '--yes')).toMatchObject({ code: 0, stderr: '' });
    const terminal = project.terminal([...commands.jest, '--watchAll']);
    await terminal.nextRun();
    const client = await project.connect();
    expect((await watcherOf(client)).can('exact-selection')).toBe(true);

    project.write({ 'greeting.js': `module.exports = '${name}';` });
    await terminal.next('1 snapshot failed');
    await terminal.nextRun();
    expect(await tether('run', 'sum.test.js', '--line', '2', '--update')).toMatchObject({ code: 0 });
    expect(project.read('__snapshots__/sum.test.js.snap')).toContain(name);
    expect(await tether('doctor')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('takes commands'),
    });
    expect(await project.node([...commands.node, 'client.mjs'])).toMatchObject({ code: 0, stdout: '1\n' });

    await terminal.nextRun();
    terminal.type('q');
    await terminal.exited;
    client.close();
    rmSync(project.path(name));
  }
  await expectOwnJests(project, commands.tether);
  expect(await project.node(commands.tsc)).toMatchObject({ code: 0, stdout: '' });
}

/** The shell's background Jest and the language server each need further bundles. */
async function expectOwnJests(project: Project, tether: string[]): Promise<void> {
  project.write({ 'jest.config.cjs': 'module.exports = {};\n', 'greeting.js': "module.exports = 'other';" });
  onTestEnd(() => project.node([...tether, 'stop']));
  const { code, stdout, stderr } = await project.node([...tether, 'run', '--start', 'sum.test.js']);
  expect([code, stdout, stderr]).toEqual([1, expect.stringContaining("> 2 | test('greets'"), '']);

  const server = project.node([...tether, 'lsp']);
  greetServer(server, project.root);
  await until(() => expect(server.output()).toMatch(/publishDiagnostics.*greets: /));
}
