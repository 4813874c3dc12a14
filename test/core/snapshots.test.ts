import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { RunRequest, TestSelector } from '../../protocol/messages';
import { configs, createProject, type Project, RAN, watcherOf } from '../support/project';
import { inLastTier, tiered } from '../support/tiers';
import { until } from '../support/until';

const HEADERS = {
  old: '// Jest Snapshot v1, https://goo.gl/fbAQLP',
  30: '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing',
};

const source = `test('one', () => expect('new \`$\{x} \\\\').toMatchSnapshot());
test('One', () => expect('new').toMatchSnapshot());
test('hinted', () => expect('new').toMatchSnapshot('hint'));
test('twin', () => expect('first new').toMatchSnapshot());
test('twin', () => expect('second new').toMatchSnapshot());
describe('group', () => {
  test('added', () => expect([1]).toMatchSnapshot());
  test('inline', () => {
    expect(  [1, 2]  ).toMatchInlineSnapshot( 'old' );   // kept
    expect({ id: 7 }).toMatchInlineSnapshot({ id: expect.any(Number) });
  });
});
test('other inline', () => expect(1).toMatchInlineSnapshot(\`2\`));
`.replaceAll('\n', '\r\n');

// Out of order, with CRLF and a comment: Jest would tidy all three away.
const entries = `

// A note.
exports[\`one 1\`] = \`"old"\`;

exports[\`One 1\`] = \`"old"\`;

exports[\`gone 1\`] = \`"obsolete"\`;

exports[\`hinted: hint 1\`] = \`"old"\`;

exports[\`twin 1\`] = \`"first old"\`;

exports[\`twin 2\`] = \`"second old"\`;
`.replaceAll('\n', '\r\n');

const SNAP = '__snapshots__/s.test.js.snap';
const ORPHAN = '__snapshots__/deleted.test.js.snap';

/** A watcher that runs only on command. `run` resolves to the file's error, if it has one. */
async function start(project: Project, args: string[] = []) {
  const client = await project.connect();
  project.jest(['--watchAll', ...args], { JEST_TETHER_OWNER: 'so that nothing else runs' });
  const jest = await watcherOf(client);
  const run = async (name: string, include?: TestSelector[], snapshots?: RunRequest['snapshots']) => {
    const file = project.path(name);
    const { error } = await jest.send({ type: 'run', snapshots, files: [{ file, include }] }).reply;
    expect(error).toBeUndefined();
    return client.model.get({ file, project: null })?.error?.message;
  };
  return { client, jest, run };
}

tiered(
  [
    [29, 'plugin'],
    [30, 'runner'],
  ],
  [
    [27, 'plugin'],
    [29, 'runner'],
    [30, 'plugin'],
  ],
).describe('Jest %i with the %s', (major, level) => {
  const stored = (HEADERS[major] ?? HEADERS.old) + entries;
  const format = 'snapshotFormat: { printBasicPrototype: false, escapeString: false }';
  const create = (files = {}) =>
    createProject(major, {
      's.test.js': source,
      [SNAP]: stored,
      [ORPHAN]: stored,
      'jest.config.js': configs[level](format),
      ...files,
    });

  test('an update changes the chosen entries and not one other byte', async () => {
    const project = create();
    const { client, jest } = await start(project);
    const file = project.path('s.test.js');
    const update = async (...include) => {
      const { error } = await jest.send({ type: 'run', snapshots: 'update', files: [{ file, include }] })
        .reply;
      return error;
    };

    expect(await update({ titles: ['one'] })).toBeUndefined();
    let expected = stored.replace('[`one 1`] = `"old"`', () => '[`one 1`] = `"new \\`\\${x} \\\\"`');
    expect(project.read(SNAP)).toBe(expected);
    expect(project.marks(client)).toEqual(['s.test.js > one: passed']);

    await update({ titles: ['twin'], nth: 1 });
    expected = expected.replace('second old', 'second new');
    expect(project.read(SNAP)).toBe(expected);
    expect(project.read('s.test.js')).toBe(source);

    await update({ titles: ['group'], group: true });
    expected = expected.replace(
      '"obsolete"`;',
      '"obsolete"`;\r\n\r\nexports[`group added 1`] = `\r\n[\r\n  1,\r\n]\r\n`;',
    );
    expect(project.read(SNAP)).toBe(expected);
    const inlined = source
      .replace("'old'", '`\r\n      [\r\n        1,\r\n        2,\r\n      ]\r\n    `')
      .replace('Number) }', 'Number) }, `\r\n      {\r\n        "id": Any<Number>,\r\n      }\r\n    `');
    expect(project.read('s.test.js')).toBe(inlined);

    chmodSync(project.path(SNAP), 0o444);
    expect(await update({ titles: ['One'] })).toMatchObject({
      code: 'cannot-write',
      message: expect.stringContaining('read-only'),
    });
    expect(project.marks(client).join()).toContain('One: failed');
    expect(project.read(SNAP)).toBe(expected);
    chmodSync(project.path(SNAP), 0o644);

    // Everything, and still nothing is removed until that is asked for.
    const ends: unknown[] = [];
    client.on('event', (event) => event.type === 'run-end' && ends.push(event.obsoleteSnapshotFiles));
    await jest.send({ type: 'run', snapshots: 'update' }).reply;
    expected = expected.replace(/"(first )?old"/g, '"$1new"');
    expect(project.read(SNAP)).toBe(expected);
    expect(client.model.get({ file, project: null })?.obsoleteSnapshots).toEqual(['gone 1']);
    expect(ends).toEqual([[project.path(ORPHAN)]]);

    await jest.send({ type: 'run', snapshots: 'prune', files: [{ file, pruneKeys: ['other 1'] }] }).reply;
    expect(project.read(SNAP)).toBe(expected);
    expect(client.model.get({ file, project: null })?.obsoleteSnapshots).toEqual(['gone 1']);

    await jest.send({ type: 'run', snapshots: 'prune', files: [{ file }] }).reply;
    expect(project.read(SNAP)).toBe(expected.replace('\r\n\r\nexports[`gone 1`] = `"obsolete"`;', ''));
    expect(client.model.get({ file, project: null })?.obsoleteSnapshots).toEqual([]);
    expect(project.read(ORPHAN)).toBe(stored);
    expect((await project.jest(['--ci'], { JEST_TETHER: 'off' })).stderr).toContain('8 passed, 8 total');
  });

  if (major === 27) return;

  test('an update that is cancelled, or whose worker dies, shows no pass and loses nothing', async () => {
    const project = create();
    const latch = project.latch();
    project.write({
      's.test.js': `${source}test('holds', async () => { ${latch.wait} }, 60000); afterAll(() => process.exit(1));`,
    });
    project.commit();
    const { client, jest } = await start(project);

    const cancelled = jest.send({ type: 'run', snapshots: 'update' });
    await latch.reached();
    jest.send({ type: 'cancel' });
    expect((await cancelled.reply).error?.code).toBe('cancelled');
    expect(project.marks(client)).toEqual([]);

    latch.open();
    await jest.send({ type: 'run', snapshots: 'update' }).reply;
    expect(project.marks(client)).toEqual(['s.test.js: error']);
    expect(project.git('status', '--porcelain')).toBe('');
  });
});

const snapOf = (name: string) => `__snapshots__/${name}.snap`;
const entriesIn = (project: Project, name: string) => project.read(snapOf(name)).match(/^exports.*/gm);

test.each([
  [29, []],
  [30, []],
  [30, ['--runInBand']],
])('on Jest %i %j the second of two namesakes stores what a full run would', async (major, args) => {
  const twins = `${RAN} const check = require('./check'); let count = 0;
    test('twin', () => check('first ' + ++count));
    test('other', () => check('other'));
    test('twin', () => { try { check('second ' + ++count); } catch {} });
    test('twin', () => check('third'));
    test('plain', () => ran('first plain'));
    test('plain', () => { ran('second plain'); expect(1).toMatchInlineSnapshot('1'); });`;
  const project = createProject(major, {
    'check.js': 'module.exports = (value) => expect(value).toMatchSnapshot();',
    'click.test.js': twins,
    'update.test.js': twins,
  });
  const { client, run } = await start(project, args);
  const events: string[] = [];
  client.on('event', (event) => {
    // A result without a run may follow at any time, once the watcher has found the new .snap file.
    if ((event.type === 'file-start' || event.type === 'file-result') && event.run) events.push(event.type);
    if (event.type === 'test-result' && event.test.status !== 'passed') events.push(event.test.status);
  });
  const stored = ['exports[`twin 1`] = `"first 1"`;', 'exports[`twin 2`] = `"second 2"`;'];

  await run('click.test.js', [{ titles: ['twin'], nth: 1 }]);
  expect(entriesIn(project, 'click.test.js')).toEqual(stored);
  expect(project.marks(client)).toEqual(Array(2).fill('click.test.js > twin: passed'));
  expect(events).toEqual(['file-start', 'file-result']);

  await run('click.test.js', [{ titles: ['plain'], nth: 1 }]);
  expect(project.takeRan()).toEqual(['second plain']);

  await run('update.test.js', [{ titles: ['twin'], nth: 1 }], 'update');
  expect(entriesIn(project, 'update.test.js')).toEqual(stored);
});

test('nothing is written or removed beyond what was asked', async () => {
  const project = createProject(29, {});
  const latch = project.latch();
  const holds = `test('holds', async () => { ${latch.wait} }, 60000);`;
  const snap = (...lines: string[]) => [HEADERS.old, ...lines, ''].join('\n');
  const conflict = snap(
    '<<<<<<< ours',
    'exports[`a 1`] = `1`;',
    '=======',
    'exports[`b 1`] = `2`;',
    '>>>>>>> theirs',
  );
  const helper = 'module.exports = () => expect(1).toMatchInlineSnapshot(`0`);';
  const inline = `expect.extend({ toMatchLabelled(value, label, ...rest) { return require('jest-snapshot').toMatchInlineSnapshot.call(this, value, ...rest); } });
    const two = '2';
    test('variable', () => expect(1).toMatchInlineSnapshot(two));
    test('labelled', () => expect(1).toMatchLabelled('label', '2'));`;
  project.write({
    'conflict.test.js': "for (const name of 'ab') test(name, () => expect(1).toMatchSnapshot());",
    [snapOf('conflict.test.js')]: conflict,
    'hooks.test.js': `beforeAll(() => expect('new').toMatchSnapshot('before'));
      afterAll(() => expect('new').toMatchSnapshot('after'));
      test.failing('a', () => expect('new').toMatchSnapshot());
      test('b', () => {});`,
    [snapOf('hooks.test.js')]: snap(
      ...[' 1', 'a 1', 'b: after 1'].map((key) => `exports[\`${key}\`] = \`"old"\`;`),
    ),
    'held.test.js': `test('a', () => expect('new').toMatchSnapshot());\ntest('helped', require('./helper'));\n${holds}`,
    'helper.js': helper,
    'inline.test.js': inline,
  });
  const { run } = await start(project);

  // Jest loads no entry from a file with a conflict, and would replace it by the one test's.
  expect(await run('conflict.test.js', [{ titles: ['a'] }])).toContain('merge conflict');
  expect(project.read(snapOf('conflict.test.js'))).toBe(conflict);

  await run('hooks.test.js', [{ titles: ['a'] }], 'update');
  expect(entriesIn(project, 'hooks.test.js')).toEqual([
    'exports[` 1`] = `"new"`;',
    'exports[`a 1`] = `"old"`;',
    'exports[`b: after 1`] = `"old"`;',
  ]);

  expect(await run('inline.test.js', [{ titles: ['variable'] }], 'update')).toContain('not a literal');
  expect(await run('inline.test.js', [{ titles: ['labelled'] }], 'update')).toBeUndefined();
  expect(project.read('inline.test.js')).toBe(inline.replace("'label', '2'", "'label', `1`"));

  const held = snapOf('held.test.js');
  const editDuring = async (
    title: string,
    snapshots: RunRequest['snapshots'],
    edit: Record<string, string>,
  ) => {
    latch.close();
    const running = run('held.test.js', [{ titles: [title] }, { titles: ['holds'] }], snapshots);
    await latch.reached();
    project.write(edit);
    latch.open();
    return running;
  };
  const [gone, theirs] = ['exports[`gone 1`] = `1`;', 'exports[`a 1`] = `"theirs"`;'];
  const refusal = 'edited during the update';

  expect(await editDuring('a', undefined, { [held]: snap(gone) })).toBeUndefined();
  expect(entriesIn(project, 'held.test.js')).toEqual(['exports[`a 1`] = `"new"`;', gone]);

  project.write({ [held]: snap(gone) });
  expect(await editDuring('holds', 'prune', { [held]: snap(theirs, gone) })).toContain(refusal);
  const revived = `${project.read('held.test.js')}\ntest('gone', () => expect(1).toMatchSnapshot());`;
  expect(await editDuring('holds', 'prune', { 'held.test.js': revived })).toContain(refusal);
  expect(project.read(held)).toBe(snap(theirs, gone));

  expect(await editDuring('a', 'update', { [held]: snap(theirs.replace('theirs', 'newer')) })).toContain(
    refusal,
  );
  expect(project.read(held)).toContain('newer');

  const otherHelper = helper.replace('expect(1)', 'expect(0)');
  expect(await editDuring('helped', 'update', { 'helper.js': otherHelper })).toContain(refusal);
  expect(project.read('helper.js')).toBe(otherHelper);
});

test('under --ci an update is refused, and under -u a click removes nothing', async () => {
  const project = createProject(29, {
    's.test.js': source,
    [SNAP]: HEADERS.old + entries,
    [ORPHAN]: HEADERS.old + entries,
  });
  await project.watch(['--watch', '--ci', '-u']);
  expect(await project.cli(['run', '--update'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--ci'),
  });
  expect((await project.cli(['run', '--test', 'one'])).code).toBe(1);
  expect(project.read(SNAP)).toContain('hinted: hint 1');
  expect(existsSync(project.path(ORPHAN))).toBe(true);
});

test('a file that is edited during the update of its inline snapshots is left alone', async () => {
  const project = createProject(30, {});
  const latch = project.latch();
  const lines = [
    "test('a', () => expect(1).toMatchInlineSnapshot(`0`));",
    "test('b', () => expect(2).toMatchInlineSnapshot(`2`));",
  ];
  const holds = `test('holds', async () => { ${latch.wait} }, 60000);`;
  project.write({ 'i.test.js': [...lines, holds].join('\n') });
  project.commit();
  await project.watch();
  const update = project.cli(['run', '--update']);
  await latch.reached();
  const swapped = [...lines.toReversed(), holds].join('\n');
  project.write({ 'i.test.js': swapped });
  latch.open();
  expect(await update).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('edited during the update'),
  });
  expect(project.read('i.test.js')).toBe(swapped);
});

inLastTier(() => {
  test('an inline update on Jest 29 copes with TypeScript, Prettier 3 and a byte-order mark, and refuses Latin-1', async () => {
    const text = "test('t', () => expect(1).toMatchInlineSnapshot(`2`)); // é\n";
    const typed = `const n = <number>1;\n${text}`;
    const project = createProject(29, {
      'bom.test.js': `\uFEFF${text}`,
      'typed.test.ts': typed,
      'babel.config.js': "module.exports = { presets: ['@babel/preset-typescript'] };",
      // Jest 29 itself fails on this Prettier.
      'jest.config.js': configs.runner(`prettierPath: ${JSON.stringify(require.resolve('prettier'))}`),
    });
    writeFileSync(project.path('latin.test.js'), text, 'latin1');
    project.commit();
    await project.watch();
    const client = await project.connect();
    const { fileErrors } = (await project.cli(['run', '--update', '--json'])).json;
    expect(fileErrors).toMatchObject([
      { file: project.path('latin.test.js'), message: expect.stringContaining('Save it as UTF-8') },
    ]);
    expect(readFileSync(project.path('latin.test.js'), 'latin1')).toBe(text);
    expect(project.read('bom.test.js')).toBe(`\uFEFF${text.replace('`2`', '`1`')}`);
    expect(project.read('typed.test.ts')).toBe(typed.replace('`2`', '`1`'));
    await until(() =>
      expect(project.marks(client)).toEqual([
        'bom.test.js > t: passed',
        'latin.test.js: error',
        'typed.test.ts > t: passed',
      ]),
    );
    expect((await project.cli(['run', 'typed.test.ts', '--update'])).code).toBe(0);
  });
});
