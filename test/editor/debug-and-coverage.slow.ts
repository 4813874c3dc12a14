import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { onTestEnd } from '../support/cleanup';
import { configs, createProject, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { type Editor, openEditor, shows, textsOf } from './support/editor';
import { followRuns } from './support/runs';

const files = {
  'sign.ts': `interface Padding {
  a: number;
}
export function sign(n: number): string {
  if (n < 0) {
    return 'minus';
  }
  return n === 0 ? 'zero' : 'plus';
}
`,
  'sign.test.ts': `import { sign } from './sign'; ${RAN.replace('(name)', '(name: string)')}
test('minus \${x}', () => {
  ran('minus');
  expect(sign(-1)).toBe('minus'); while (require('fs').existsSync(process.env.SCRATCH + '/hold')); ran('minus ends');
}, 1000);
test('plus', () => {
  ran('plus');
  expect(sign(1)).toBe('plus');
});
`,
  'tsconfig.json': '{ "compilerOptions": { "isolatedModules": true, "module": "commonjs" } }',
};
const options = "preset: 'ts-jest', collectCoverage: true";

async function setBreakpoint(editor: Editor, file: string, line: number): Promise<void> {
  await editor.open(file);
  await editor.text.goTo(line);
  await editor.command('Debug: Toggle Breakpoint');
}

/** The file and line at which the debugger stands. */
async function pausedAt({ page }: Editor): Promise<string | undefined> {
  const frames = page.locator('.debug-call-stack .stack-frame');
  const [file, place] = await textsOf(frames.first().locator('.file-name, .line-number'));
  return file && `${file}:${place.split(':')[0]}`;
}

const debugButton = (editor: Editor, name: RegExp) =>
  editor.page.locator('.debug-toolbar').getByRole('button', { name }).first().click();
const isDebugging = (editor: Editor) => editor.page.locator('.debug-toolbar').isVisible();

/** From the gutter, through a breakpoint in the test and one in the source, to a green mark. */
async function debugMinus(editor: Editor, screenshot?: string): Promise<void> {
  await editor.open('sign.test.ts');
  await editor.text.gutterMenu(2, 'Debug Test');
  await shows(() => pausedAt(editor), 'sign.test.ts:4');
  await debugButton(editor, /^Continue/);
  await shows(() => pausedAt(editor), 'sign.ts:6');
  if (screenshot) await editor.screenshot(screenshot);
  await debugButton(editor, /^Continue/);
  await shows(() => isDebugging(editor), false);
  await editor.open('sign.test.ts');
  await shows(() => editor.status(), 'Jest: watching, 1 passed, 0 failed');
  await shows(() => editor.text.gutter(), { 2: '✓', 6: '○' });
}

async function endsOn(editor: Editor, runLog: RegExp): Promise<void> {
  await editor.command('Test Results: Focus on Test Results View');
  await shows(() => editor.testOutput(), expect.stringMatching(runLog));
}

/** The text of the Ports view, once VS Code has forwarded a port that is opened now. */
async function forwardedPorts(editor: Editor): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  onTestEnd(() => void server.close());
  await once(server, 'listening');
  await editor.command('Ports: Focus on Ports View');
  const read = () => editor.page.locator('.ports-view').innerText();
  await shows(read, expect.stringContaining(String((server.address() as AddressInfo).port)));
  return read();
}

const uncoveredLines = (editor: Editor) =>
  textsOf(editor.text.locator.locator('.line-numbers.coverage-deco-miss:not(.coverage-deco-hit)')).then(
    (lines) => lines.sort(),
  );

mainlyOn(30).test(
  'on Jest %i a breakpoint hits in TypeScript, with and without the runner, and coverage shows for one test',
  async (major) => {
    const project = createProject(major, { ...files, 'jest.config.js': configs.plugin(options) });
    const withoutRunner = await project.watch();
    const editor = await openEditor(project, {
      settings: {
        'debug.openDebug': 'openOnDebugBreak',
        'remote.autoForwardPorts': true,
        'remote.otherPortsAttributes': { onAutoForward: 'silent' },
      },
    });
    const { ranBy } = await followRuns(project, editor);
    await setBreakpoint(editor, 'sign.ts', 6);
    await setBreakpoint(editor, 'sign.test.ts', 4);

    // Without the runner, the same Jest command is launched under the debugger.
    await debugMinus(editor);
    expect(project.takeRan()).toEqual(['minus', 'minus ends']);
    await endsOn(editor, /^Started in the editor: Debug [^]*\n1 passed \(1 file, [^)]*\)$/);

    // With it, the debugger attaches to the watcher.
    await withoutRunner.kill();
    project.write({ 'jest.config.js': configs.runner(options) });
    project.commit();
    await project.watch();
    await shows(() => editor.status(), 'Jest: watching, 0 passed, 0 failed, 1 outdated');
    await debugMinus(editor, `debugging-${major}`);
    expect(project.takeRan()).toEqual(['minus', 'minus ends']);
    await endsOn(editor, /\n1 passed \(1 file, [^)]*\)$/);

    // Disconnecting at a breakpoint cancels the test, and leaves the watcher usable.
    let inspector = '';
    (await project.connect()).on('event', (event) => event.type === 'debugger' && (inspector = event.url));
    await editor.text.gutterMenu(2, 'Debug Test');
    await shows(() => pausedAt(editor), 'sign.test.ts:4');
    if (editor.page.url().startsWith('http'))
      expect(await forwardedPorts(editor)).not.toContain(new URL(inspector).port);
    // The debugger lets the test go on as it leaves, so one that is not held could end ahead of the cancel.
    const hold = join(project.scratch, 'hold');
    writeFileSync(hold, '');
    await debugButton(editor, /^Disconnect/);
    await shows(() => isDebugging(editor), false);
    await endsOn(editor, /\nStopped \(1 file, [^)]*\)$/);
    await shows(() => editor.status(), expect.stringContaining('watching'));
    rmSync(hold);
    expect(project.takeRan()).toEqual(['minus']);

    expect(await ranBy(() => editor.command('Test: Run All Tests with Coverage'))).toEqual([
      'minus',
      'minus ends',
      'plus',
    ]);
    await editor.tests.show();
    const coverageView = () => textsOf(editor.page.locator('.test-coverage-list-item'));
    await shows(coverageView, expect.arrayContaining([expect.stringMatching(/^sign\.ts \d+\.\d+%/)]));
    await editor.open('sign.ts');
    await editor.page.locator('.coverage-deco-hit').first().waitFor();
    await editor.command('Test: Filter Coverage by Test');
    await editor.pick(/minus/);
    await shows(() => uncoveredLines(editor), ['8']);
    await editor.screenshot(`coverage-${major}`);

    await editor.text.goTo(8);
    await ranBy(() => editor.command('Jest: Run Tests That Reach This Line...'));
    await shows(() => editor.choices(), [expect.stringMatching(/^plus ?sign.test.ts$/)]);
    expect(await ranBy(() => editor.press('OK'))).toEqual(['plus']);

    // A terminal's own coverage run takes the place of that one.
    project.write({ 'extra.ts': 'export const extra = 1;' });
    await project.jest(['--collectCoverageFrom=extra.ts']);
    await shows(coverageView, [expect.stringMatching(/^extra\.ts 0\.00%/)]);
  },
);

test("a user's own launch configuration is used when they name one", async () => {
  const project = createProject(29, { ...files, 'jest.config.js': configs.runner(options) });
  const entry = {
    name: 'Mine',
    type: 'node',
    request: 'launch',
    program: project.jestBin,
    args: ['-i', '--coverage=false', '-t', '${jest.testNamePattern}', '--runTestsByPath', '${jest.testFile}'],
    env: { MINE: 'mine' },
  };
  project.edit('sign.test.ts', "ran('plus')", "ran(process.env.MINE ?? 'plus')");
  project.write({ '.vscode/launch.json': JSON.stringify({ configurations: [entry] }) });
  project.commit();
  await project.watch();
  const editor = await openEditor(project, { settings: { 'jestTether.debugConfiguration': 'Mine' } });
  await editor.open('sign.test.ts');
  await editor.text.gutterMenu(6, 'Debug Test');
  await shows(() => editor.text.gutter(), { 2: '○', 6: '✓' });
  expect(project.takeRan()).toEqual(['mine']);
});
