/** Real editors, with the set-up that docs/other-editors.md gives. Emacs is left to `npm run test:all`. */
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { manifest, stockProject } from '../launch/editor-side';
import { repoRoot } from '../support/install';
import { isAlive, RAN } from '../support/project';
import { until } from '../support/until';

declare const THOROUGH: boolean;

const here = (name: string) => join(__dirname, name);

const EDITORS = [
  {
    name: 'Neovim',
    setup: 'init.lua',
    program: 'nvim',
    args: ['--headless', '-n', '-i', 'NONE', '-u', here('init.lua'), '-c', `luafile ${here('neovim.lua')}`],
  },
  {
    name: 'Emacs',
    setup: 'init.el',
    program: 'emacs',
    args: ['--batch', '-f', 'package-initialize', '-l', here('init.el'), '-l', here('emacs.el')],
  },
];

test.each(EDITORS)('the docs give the set-up that $name is tested with', ({ setup }) => {
  expect(readFileSync(join(repoRoot, 'docs', 'other-editors.md'), 'utf8')).toContain(
    readFileSync(here(setup), 'utf8'),
  );
});

test.each(EDITORS.slice(0, THOROUGH ? 2 : 1))(
  '$name shows a typed failure, runs a test, and leaves no Jest',
  async ({ program, args }) => {
    const project = stockProject(30, {
      'package.json': manifest({ scripts: { test: 'jest' } }),
      'a.test.js': `${RAN}\ntest('first', () => {\n});\ntest('last', () => ran('last'));\n`,
    });
    mkdirSync(project.path('node_modules/.bin'), { recursive: true });
    symlinkSync('../jest-tether/dist/cli.cjs', project.path('node_modules/.bin/jest-tether'));
    const pids: number[] = [];
    (await project.connect()).on('connect', ({ info }) => pids.push(info.pid));

    const env = { ...project.env, HOME: project.scratch, LANG: 'C.UTF-8' };
    const editor = promisify(execFile)(program, args, { cwd: project.root, env, timeout: 170_000 });
    editor.child.stdin!.end();
    expect((await editor).stdout.trim().split('\n')).toEqual([
      expect.stringMatching(/^3 toBe\(2\); first: .*expected 2, received 1/),
      'Run test "last"',
      expect.stringMatching(/^Jest: 1 passed \(1 file/),
    ]);
    expect([project.takeRan(), pids.length]).toEqual([['last', 'last'], 1]);
    await until(() => !isAlive(pids[0]));
  },
);
