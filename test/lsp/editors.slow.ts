/** Real editors, with the set-up that docs/other-editors.md gives. */
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { manifest, stockProject } from '../launch/editor-side';
import { repoRoot } from '../support/install';
import { installNeovim } from '../support/install-neovim';
import { type Files, isAlive, RAN } from '../support/project';
import { until } from '../support/until';

const here = (name: string) => join(__dirname, name);

const neovim = (script: string) => ({
  program: installNeovim,
  args: ['--headless', '-n', '-i', 'NONE', '-u', here('init.lua'), '-c', `luafile ${here(script)}`],
});

const EDITORS = [
  { name: 'Neovim', setup: 'init.lua', ...neovim('neovim.lua') },
  {
    name: 'Emacs',
    setup: 'init.el',
    program: () => 'emacs',
    args: ['--batch', '-f', 'package-initialize', '-l', here('init.el'), '-l', here('emacs.el')],
  },
];

test.each(EDITORS)('the docs give the set-up that $name is tested with', ({ setup }) => {
  expect(readFileSync(join(repoRoot, 'docs', 'other-editors.md'), 'utf8')).toContain(
    readFileSync(here(setup), 'utf8'),
  );
});

/** Runs an editor in a project that has these files, and returns what its script prints. */
async function printedBy({ program, args }: Pick<(typeof EDITORS)[0], 'program' | 'args'>, files: Files) {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'package-lock.json': '{}',
    ...files,
  });
  mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  symlinkSync('../jest-tether/dist/cli.cjs', project.path('node_modules/.bin/jest-tether'));
  const pids: number[] = [];
  (await project.connect()).on('connect', ({ info }) => pids.push(info.pid));

  const env = { ...project.env, HOME: project.scratch, LANG: 'C.UTF-8' };
  const editor = promisify(execFile)(program(), args, { cwd: project.root, env, timeout: 170_000 });
  editor.child.stdin!.end();
  const printed = (await editor).stdout.trim().split('\n');
  expect(pids).toHaveLength(1);
  await until(() => !isAlive(pids[0]));
  return { printed, ran: project.takeRan() };
}

test.each(EDITORS)('$name shows a typed failure, runs a test, and leaves no Jest', async (editor) => {
  const files = { 'a.test.js': `${RAN}\ntest('first', () => {\n});\ntest('last', () => ran('last'));\n` };
  expect(await printedBy(editor, files)).toEqual({
    printed: [
      expect.stringMatching(/^3 toBe\(2\); first: .*expected 2, received 1/),
      'Run test "last"',
      expect.stringMatching(/^Jest: 1 passed \(1 file/),
    ],
    ran: ['last', 'last'],
  });
});

test('Neovim draws lenses, hints, the tests that an edit breaks, and the output of a run', async () => {
  const { printed } = await printedBy(neovim('neovim-screen.lua'), {
    'sum.js': 'exports.sum = (a, b) => {\n  return a + b;\n};\n',
    'a.test.js':
      "const { sum } = require('./sum');\ntest('adds', () => {\n  console.log('got', sum(1, 2));\n  expect(sum(1, 2)).toBe(3);\n});\n",
  });
  expect(printed).toEqual([
    '✓ Run file',
    "console.log('got', sum(1, 2)); got 3",
    expect.stringMatching(/^E +return a - b; +■ 1 test fails since this edit: a\.test\.js:4 adds: /),
    "console.log('got', sum(1, 2)); got -1",
    'The cursor is on line 4.',
    'Received: -1',
  ]);
});
