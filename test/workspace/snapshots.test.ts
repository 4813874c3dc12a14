import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SnapshotReview } from '../../workspace/snapshots/review';
import { findStoredSnapshot } from '../../workspace/snapshots/stored-snapshot';
import { configs, createProject, type Project } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { editFile } from './support/follow-runs';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

const SNAP = '__snapshots__/words.test.js.snap';
const HEADER = '// Jest Snapshot v1, https://goo.gl/fbAQLP';
/** Any run of Jest 30 brings the header up to date. */
const storedIn = (project: Project) => project.read(SNAP).replace(/.*/, HEADER);
const snapFile = (entries: Record<string, string>) =>
  `${HEADER}\n${Object.entries(entries)
    .map(([key, value]) => `\nexports[\`${key}\`] = \`"${value}"\`;\n`)
    .join('')}`;

mainlyOn(30).test('on Jest %i a review stores only what it has shown', async (major) => {
  const stored = { 'accepted: hint 1': 'old', 'changes 1': 'old', 'skipped 1': 'old' };
  const project = createProject(major, {
    'word.js': `module.exports = 'new';`,
    'words.test.js': `const word = require('./word');
test('skipped', () => expect(word).toMatchSnapshot());
test('accepted', () => expect(word).toMatchSnapshot('hint'));
test('changes', () => expect(word + '').toMatchSnapshot());
test('inline', () => expect(word).toMatchInlineSnapshot(\`"old"\`));`,
    [SNAP]: snapFile(stored),
  });
  let maySave = false;
  const { workspace, folder, view, open, told } = openFolder(project, { maySave: async () => maySave });
  await folder.runs.run({});
  const remarks: string[] = [];
  const review = new SnapshotReview([folder], (text) => remarks.push(text));
  expect(review.diff).toEqual({
    title: 'Snapshot 1 of 4: words.test.js › skipped',
    stored: '// skipped 1\n"old"\n',
    received: '// skipped 1\n"new"\n',
  });
  review.skip();
  await review.accept();
  stored['accepted: hint 1'] = 'new';
  expect(storedIn(project)).toBe(snapFile(stored));

  // An unsaved edit changes what the test gives, so the diff is shown anew. With no leave to save, nothing happens.
  const document = open('words.test.js');
  document.edit(document.getText().replace(`+ ''`, `+ 'er'`));
  await review.accept();
  expect([document.isDirty, review.diff?.received]).toEqual([true, '// changes 1\n"new"\n']);
  maySave = true;
  await review.accept();
  expect(review.diff).toMatchObject({
    title: 'Snapshot 3 of 4: words.test.js › changes',
    received: '// changes 1\n"newer"\n',
  });
  expect(storedIn(project)).toBe(snapFile(stored));
  await review.accept();
  expect(storedIn(project)).toBe(snapFile({ ...stored, 'changes 1': 'newer' }));

  // An unsaved edit survives the update of an inline snapshot.
  document.edit(`/* not saved yet */\n${document.getText()}`);
  await review.accept();
  expect(project.read('words.test.js')).toMatch(/^\/\* not saved yet \*\/\n.*`"new"`/s);
  expect(review.diff).toBeUndefined();
  expect(remarks).toEqual([
    'That test has run again, with another result.',
    'Accepted the snapshots of 3 tests.',
  ]);
  expect(view.problems()).toEqual([expect.stringMatching(/^words.test.js:3 skipped/)]);

  const placeOf = (label: string) => findStoredSnapshot(folder, workspace.documents, view.target(label));
  expect(['words.test.js', 'accepted', 'skipped', 'inline'].map(placeOf)).toMatchObject([
    { file: project.path(SNAP), line: 1 },
    { file: project.path(SNAP), line: 3 },
    { file: project.path(SNAP), line: 7 },
    { file: project.path('words.test.js'), line: 6, column: 35 },
  ]);
  expect(told).toEqual([]);
});

test('an update stores no value in place of the one that was shown, and names what it stores', async () => {
  const test = `test('renders', () => expect(require('./word')).toMatchSnapshot());`;
  const project = createProject(30, {
    'word.js': `module.exports = 'seen';`,
    'words.test.js': test,
    'more/words.test.js': test.replace('./', '../'),
    [SNAP]: snapFile({ 'renders 1': 'old' }),
    [`more/${SNAP}`]: snapFile({ 'renders 1': 'old' }),
  });
  const { folder, view, status, told } = openFolder(project);
  const failing = () => folder.snapshots.failing().map(({ target }) => target);
  await folder.runs.run({});
  editFile(project, 'word.js', 'seen', 'unseen');
  await shows(status, expect.stringContaining('2 outdated'));

  expect(await folder.snapshots.update(failing())).toBe(false);
  expect(storedIn(project)).toBe(snapFile({ 'renders 1': 'old' }));
  expect(told.splice(0)).toEqual([
    expect.stringMatching(
      /^warning: No snapshot was updated.* more.words.test.js › renders.*\[review-snapshots\]$/,
    ),
  ]);

  // The new value is on show now. A review names each file, and notices an update from elsewhere.
  const review = new SnapshotReview([folder], () => {});
  const titles = [review.diff?.title];
  review.skip();
  titles.push(review.diff?.title);
  expect(titles.map((title) => title?.replace(/.*: /, '')).sort()).toEqual([
    `${join('more', 'words.test.js')} › renders`,
    'words.test.js › renders',
  ]);
  expect(review.isSettled).toBe(false);
  expect(await folder.snapshots.update(failing())).toBe(true);
  expect(storedIn(project)).toBe(snapFile({ 'renders 1': 'unseen' }));
  expect(review.isSettled).toBe(true);
  expect(told).toEqual([]);

  // A test that was last seen passing is updated, and the account has the value.
  editFile(project, 'word.js', 'unseen', 'third');
  await shows(status, expect.stringContaining('2 outdated'));
  expect(await folder.snapshots.update([{ path: project.path('words.test.js'), project: null }])).toBe(true);
  expect(storedIn(project)).toBe(snapFile({ 'renders 1': 'third' }));
  expect(view.runLog()).toMatch(/Updating a snapshot of words.test.js › renders\n[^]*Received: "third"/);
  expect(told).toEqual(['remark: Updated the snapshots of words.test.js › renders.']);
});

test('only what was listed as obsolete, and still is, gets removed', async () => {
  const orphanOf = (name: string) => `__snapshots__/${name}.test.js.snap`;
  const ORPHANS = ['back', 'edited', 'gone', 'unsaved'];
  const takes = (...names: string[]) =>
    names.map((name) => `test('${name}', () => expect('a').toMatchSnapshot());`).join('\n');
  const project = createProject(30, {
    'words.test.js': takes('kept', 'dropped later'),
    [SNAP]: snapFile({ 'dropped 1': 'a', 'dropped later 1': 'a', 'kept 1': 'a', 'used again 1': 'a' }),
    ...Object.fromEntries(ORPHANS.map((name) => [orphanOf(name), snapFile({ 'kept 1': 'a' })])),
  });
  const { folder, open, showsTree, told } = openFolder(project);
  const left = () => ORPHANS.filter((name) => existsSync(project.path(orphanOf(name))));
  await folder.runs.run({});
  await showsTree('words.test.js (obsolete: dropped 1,used again 1)\n  ✓ kept\n  ✓ dropped later');
  const list = folder.obsolete.list().sort((a, b) => a.file.localeCompare(b.file));
  expect(list.map(({ file }) => file)).toEqual(
    [...ORPHANS.map(orphanOf), SNAP].map((name) => project.path(name)),
  );

  // While the list is open, one key comes into use and another goes out of it.
  open('words.test.js').edit(takes('kept', 'used again'));
  await folder.obsolete.remove(list.slice(-1));
  expect(storedIn(project)).toBe(snapFile({ 'dropped later 1': 'a', 'kept 1': 'a', 'used again 1': 'a' }));
  await showsTree('words.test.js (obsolete: dropped later 1)\n  ✓ kept\n  ✓ used again');
  expect(left()).toEqual(ORPHANS);

  // No watcher has had the time to see these changes.
  project.write({ 'back.test.js': takes('kept') });
  editFile(project, orphanOf('edited'), '"a"', '"b"');
  open(orphanOf('unsaved')).edit('');
  await expect(folder.obsolete.remove(list.slice(0, -1))).rejects.toThrow(
    'Kept back.test.js.snap, edited.test.js.snap, unsaved.test.js.snap: ',
  );
  expect(left()).toEqual(['back', 'edited', 'unsaved']);
  expect(folder.obsolete.list().map(({ file }) => file)).not.toContain(project.path(orphanOf('back')));
  expect(told).toEqual([]);
});

test('with a snapshotResolver, no .snap file is removed while a new test file may own it', async () => {
  const project = createProject(29, {
    'jest.config.js': configs.runner(`snapshotResolver: './resolver.js'`),
    'resolver.js': `module.exports = {
      resolveSnapshotPath: (file) => file.replace(/\\.test\\.js$/, '.snap'),
      resolveTestPath: (file) => file.replace(/\\.snap$/, '.test.js'),
      testPathForConsistencyCheck: 'a.test.js',
    };`,
    'other.test.js': `test('other', () => {});`,
    'back.snap': snapFile({ 'kept 1': 'a' }),
  });
  const { folder } = openFolder(project);
  await folder.runs.run({});
  const list = folder.obsolete.list();
  expect(list).toMatchObject([{ kind: 'orphan', file: project.path('back.snap') }]);
  project.write({ 'back.test.js': `test('kept', () => expect('a').toMatchSnapshot());` });
  await until(() => folder.tree.files.length === 2);
  await expect(folder.obsolete.remove(list)).rejects.toThrow('Kept back.snap');
  expect(existsSync(project.path('back.snap'))).toBe(true);
  expect(folder.obsolete.list()).toEqual([]);
});

test('a snapshot that one project uses is not obsolete for another', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.runner(
      `projects: ['node', 'web'].map((displayName) => ({ displayName, globals: { TARGET: displayName } }))`,
    ),
    'words.test.js': `test(TARGET, () => expect('a').toMatchSnapshot());`,
    [SNAP]: snapFile({ 'dropped 1': 'a', 'node 1': 'a', 'web 1': 'a' }),
  });
  const { folder } = openFolder(project);
  await folder.runs.run({});
  await folder.obsolete.remove(folder.obsolete.list().slice(0, 1));
  expect(storedIn(project)).toBe(snapFile({ 'node 1': 'a', 'web 1': 'a' }));
});
