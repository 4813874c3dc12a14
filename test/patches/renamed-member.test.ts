/** A future Jest, played by a copy of a real one in which a member has another name throughout. */
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { filesBelow } from '../../common/folders';
import { createProject, type Project, watcherOf } from '../support/project';
import { tiered } from '../support/tiers';
import { until } from '../support/until';

const SNAPSHOTS = '__snapshots__/a.test.js.snap';
const FILES = {
  'value.js': 'module.exports = 1;',
  'a.test.js': `test('value', () => expect(require('./value')).toBe(1));
test('snapshot', () => expect('kept').toMatchSnapshot());`,
};

/** Jest's own packages are copied into the project. All others are still found in the install above it. */
function renameInJest(project: Project, member: string): void {
  const modules = join(dirname(project.root), 'node_modules');
  const ofJest = fs
    .readdirSync(modules)
    .filter((name) => /^(@jest|jest|jest-.*|babel-jest|expect)$/.test(name));
  let renamed = 0;
  for (const file of ofJest.flatMap((name) => filesBelow(join(modules, name)))) {
    const text = fs.readFileSync(file, 'utf8');
    const changed = text.replace(new RegExp(`\\b${member}\\b`, 'g'), () => (renamed++, 'renamedMember'));
    project.write({ [join('node_modules', relative(modules, file))]: changed });
  }
  expect(renamed).toBeGreaterThan(0);
  project.jestBin = project.path('node_modules/jest/bin/jest.js');
  fs.chmodSync(project.jestBin, 0o755);
  fs.cpSync(join(modules, '.bin'), project.path('node_modules/.bin'), {
    recursive: true,
    verbatimSymlinks: true,
  });
}

const SAME_AS_STOCK = ['a.test.js > value: failed', 'a.test.js > snapshot: passed'];

tiered(
  [
    [30, '_uncheckedKeys', 'updating chosen snapshots'],
    [30, '_getFileCachePath', 'unsaved text'],
    [29, '_watchers', 'taking commands'],
  ],
  [
    [29, 'getModuleMapFromJSON', 'the runner'],
    [29, 'createScriptFromCode', 'Show Values'],
    [30, 'requireInternalModule', 'logs per test'],
    [30, 'getLastError', 'taking commands'],
  ],
).test(
  'on Jest %i without %s, one line and the doctor say what is off, and results are right',
  async (major, member, feature) => {
    const project = createProject(major, FILES);
    renameInJest(project, member);
    const terminal = await project.watch(['--watchAll'], { JEST_TETHER_REACH: 'on' });
    const client = await project.connect();
    const snapshots = project.read(SNAPSHOTS);
    project.write({ 'value.js': 'module.exports = 2;' });
    await until(() =>
      expect(project.marks(client).map((mark) => mark.replace(' (outdated)', ''))).toEqual(SAME_AS_STOCK),
    );
    expect(project.read(SNAPSHOTS)).toBe(snapshots);
    const says = new RegExp(`has no ${member}\\b.*turned off: .*${feature}`);
    expect(terminal.output.match(/^.*jest-tether:.*$/gm)).toEqual([expect.stringMatching(says)]);
    const doctor = await project.cli(['doctor']);
    expect(doctor).toMatchObject({ code: 2, stdout: expect.stringMatching(says) });
  },
);

test('the name of the key handler does not matter', async () => {
  const project = createProject(30, FILES);
  renameInJest(project, 'onKeypress');
  const terminal = await project.watch();
  await watcherOf(await project.connect());
  expect((await project.cli(['key', 'a', '--json'])).json.tests).toHaveLength(2);
  expect(terminal.output).not.toContain('jest-tether:');
});
