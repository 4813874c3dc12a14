/** `jest-tether mcp`, driven by the SDK's own client. */
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { existsSync, symlinkSync } from 'node:fs';
import { shellProject } from '../shell/support';
import { onTestEnd } from '../support/cleanup';
import { type Files, isAlive } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const FILES = {
  'sum.js': 'exports.sum = (a, b) => {\n  return a + b;\n};\n',
  'sum.test.js':
    "const { sum } = require('./sum');\ntest('adds', () => expect(sum(1, 2)).toBe(3));\ntest('keeps', () => expect(sum(1, 0)).toBe(1));\n",
};

async function startServer(major: number, files: Files) {
  const { project, bin, processes } = shellProject(major, files);
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [bin, 'mcp'],
    cwd: project.root,
    env: project.env as never,
  });
  const client = new Client({ name: 'test', version: '1' });
  onTestEnd(() => client.close());
  await client.connect(transport);
  const call = async (name: string, input = {}, options = {}) => {
    const answer: any = await client.callTool({ name, arguments: input }, undefined, {
      timeout: 170_000,
      ...options,
    });
    return { text: answer.content[0].text, data: answer.structuredContent, isError: answer.isError };
  };
  return { project, client, transport, call, processes };
}

mainlyOn(29).test(
  'each tool sees the write just before it, and nothing outlives the client, on Jest %i',
  async (major) => {
    const { project, client, call, processes } = await startServer(major, FILES);
    expect((await client.listTools()).tools.map(({ name }) => name)).toEqual([
      'check',
      'run_tests',
      'explain_failure',
      'values_at_line',
      'tests_at_line',
    ]);
    expect(await call('check')).toMatchObject({
      text: '2 passed: 1 file ran, 0 unchanged',
      data: { ok: true, passed: 2 },
    });

    const mutated = await call('check', { files: ['sum.js'], mutate: true });
    expect(mutated).toMatchObject({
      text: expect.stringMatching(/^2 passed: 0 files ran, 1 unchanged. 2 mutants: 0 survived, 2 killed.$/),
      data: { ok: true, mutants: '2 mutants: 0 survived, 2 killed' },
    });

    project.edit('sum.js', '+', '-');
    expect(await call('check')).toMatchObject({
      text: expect.stringMatching(
        /^FAIL sum.test.js:2 adds\n[^]*Received: -1\nat sum.test.js:2\n\n1 failed, 1 passed: 1 file ran/,
      ),
      data: { ok: false, failures: [{ count: 1 }] },
    });
    expect((await call('explain_failure', { file: 'sum.test.js' })).text).toContain(
      'The returned value is -1, but on the base it is 3.',
    );
    project.edit('sum.js', '-', '*');
    expect((await call('values_at_line', { file: 'sum.js', line: 2, test: 'adds' })).text).toMatch(
      /^return = 2 {2}in sum.test.js adds \(failed\)\na = 1/,
    );
    project.edit('sum.js', 'return', 'if (b === 0) return a;\n  return');
    expect((await call('tests_at_line', { file: project.path('sum.js'), line: 3 })).text).toBe(
      'FAIL sum.test.js:2 adds\n1 test reaches line 3 of ' + project.path('sum.js') + '.',
    );
    project.edit('sum.js', 'if (b === 0) return a', 'a.b.c');
    expect((await call('run_tests', { files: ['sum.js'] })).data).toMatchObject({
      failed: 2,
      failures: [{ count: 2 }],
    });

    const [{ pid }] = await processes();
    await client.close();
    await until(() => !isAlive(pid));
  },
);

inLastTier(() => {
  test('it writes a snapshot only when asked, keeps to the project, and cuts a long answer', async () => {
    const { project, call } = await startServer(30, {
      'snap.test.js': "test('new', () => expect(1).toMatchSnapshot());",
      'many.test.js':
        "test.each([...Array(60).keys()])('row %i', (n) => expect('x'.repeat(300) + n).toBe(''));",
    });
    expect((await call('run_tests', { files: ['snap.test.js'] })).data.ok).toBe(false);
    expect(existsSync(project.path('__snapshots__'))).toBe(false);
    expect((await call('run_tests', { files: ['snap.test.js'], update_snapshots: true })).data.ok).toBe(true);
    expect(project.read('__snapshots__/snap.test.js.snap')).toContain('`1`');

    const first = await call('run_tests', { files: ['many'] });
    expect(first.text).toMatch(
      new RegExp(`offset ${first.data.nextOffset} for the next ones.\n0 passed, 60 failed$`),
    );
    expect((await call('run_tests', { files: ['many'], offset: first.data.nextOffset })).text).toContain(
      `row ${first.data.nextOffset}\n`,
    );

    symlinkSync(project.scratch, project.path('link'), 'junction');
    for (const file of ['../other.js', project.scratch, 'link'])
      for (const [name, input] of [
        ['check', { files: [file] }],
        ['values_at_line', { file, line: 1 }],
      ] as const)
        expect(await call(name, input)).toMatchObject({
          isError: true,
          text: expect.stringContaining('is outside the project'),
        });
  });

  test('a long call reports progress and can be cancelled, and a killed server leaves no Jest', async () => {
    const { project, transport, call, processes } = await startServer(30, FILES);
    const latch = project.latch();
    project.write({ 'slow.test.js': `test('waits', async () => { ${latch.wait} }, 170000);` });
    const [cancel, messages] = [new AbortController(), [] as string[]];
    const cancelled = call(
      'check',
      {},
      { signal: cancel.signal, onprogress: ({ message }) => messages.push(message) },
    );
    const worker = await latch.reached();
    await until(() => messages.some((message) => message.includes('running')));
    cancel.abort();
    await expect(cancelled).rejects.toThrow();
    await until(() => !isAlive(worker));
    expect((await call('run_tests', { files: ['sum.test.js'] })).text).toBe('2 passed, 0 failed');

    const [{ pid }] = await processes();
    process.kill(transport.pid!, 'SIGKILL');
    await until(() => !isAlive(pid));
  });
});
