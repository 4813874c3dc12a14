import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { changeSince } from '../../features/check/editor/git';
import { outcomeOf } from '../../features/check/editor/outcome';
import { untestedLinesOf } from '../../features/check/editor/untested-lines';
import { folderWith } from '../launch/folder-with';

const git = (cwd: string, ...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], {
    cwd,
    stdio: 'pipe',
  });

const LONG = Array.from({ length: 9 }, (_, n) => `exports.line${n} = ${n};\n`).join('');

/** The branch `feature` has edited one file and renamed another, and `main` has moved on since. */
function repository(): string {
  const root = folderWith({ 'é "a".js': 'one\ntwo\n', 'old.js': LONG, 'gone.js': 'gone', 'same.js': '' });
  const commit = () => ['add -A', 'commit -qm state'].forEach((line) => git(root, ...line.split(' ')));
  git(root, 'init', '-qb', 'main');
  commit();
  git(root, 'branch', 'feature');
  writeFileSync(join(root, 'same.js'), 'later');
  commit();
  git(root, 'checkout', '-q', 'feature');
  writeFileSync(join(root, 'é "a".js'), 'new\r\none\r\n2\r\n');
  git(root, 'mv', 'old.js', 'moved.js');
  writeFileSync(join(root, 'moved.js'), `${LONG}added\n`);
  commit();
  rmSync(join(root, 'gone.js'));
  writeFileSync(join(root, 'untracked.js'), 'one\n');
  return root;
}

test('the changed lines are those that differ from the merge base, whatever their line ends, and through a rename', async () => {
  const root = repository();
  const change = await changeSince(root);
  expect(change.files?.map(({ file }) => relative(root, file)).sort()).toEqual([
    'gone.js',
    'moved.js',
    'old.js',
    'untracked.js',
    'é "a".js',
  ]);
  const lengths = { 'é "a".js': 3, 'moved.js': 10, 'untracked.js': 1 };
  const sources = Object.entries(lengths).map(([name, length]) => ({
    file: join(root, name),
    lines: Array.from({ length }, (_, index) => ({ line: index + 1, state: 'unreached' })),
    isCovered: true,
    warnings: [],
  }));
  const verdict = {
    ran: [],
    reused: [],
    counts: {},
    failures: [],
    failedBefore: [],
    contradictions: [],
    sources,
  };
  const { untested } = outcomeOf([{ verdict } as any], change, root);
  expect(untested.map(({ file, line }) => `${relative(root, file)}:${line}`)).toEqual([
    'é "a".js:1',
    'é "a".js:3',
    'moved.js:10',
    'untracked.js:1',
  ]);
});

test('no repository, no commit, an unknown base and a shallow clone each get their own message', async () => {
  const [root, other] = [repository(), folderWith({ 'a.js': '' })];
  const problemIn = async (folder: string, since?: string) => (await changeSince(folder, since)).problem;
  expect(await problemIn(other)).toMatch(/not in a git repository/);
  git(other, 'init', '-q');
  expect(await problemIn(other)).toMatch(/no commit/);
  expect(await problemIn(root, '--output=x')).toMatch(/knows no commit "--output=x". Give --since/);
  git(other, 'clone', '-q', '--depth=1', `file://${root}`, 'shallow');
  for (const since of [undefined, 'HEAD~1'])
    expect(await problemIn(join(other, 'shallow'), since)).toMatch(/shallow clone.*--unshallow/);
});

test("a change to a statement's later line is judged by its first line, and a line without a state is not known", () => {
  const before = 'const f = () => {\n  return {\n    amount: 1,\n  };\n};\n';
  const judge = (after: string, ...states: string[]) => {
    const lines = states.map((state, index) => ({ line: index + 1, state }));
    const { untested, isKnown } = untestedLinesOf({ file: 'f.js', before, after }, [
      {
        lines,
        spans: [
          [1, 5],
          [2, 4],
        ],
      } as any,
    ]);
    return isKnown ? untested.map(({ line }) => line) : 'not known';
  };
  const edited = before.replace('1', '2');
  expect(judge(edited, 'unreached', 'unreached')).toEqual([3]);
  expect(judge(edited.replace('return', 'throw'), 'unreached', 'unreached')).toEqual([2]);
  expect(judge(edited, 'passed', 'passed')).toEqual([]);
  expect(judge(edited, 'passed')).toBe('not known');
  expect(judge(before.replace('  };', '  }; // A comment'), 'unreached', 'unreached')).toEqual([]);
  expect(judge(`${before}type Amount = number;\n`)).toEqual([]);
});
