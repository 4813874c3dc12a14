import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { configs, createProject, watcherOf } from '../support/project';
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

describe.each([
  [27, 'plugin'],
  [29, 'plugin'],
  [29, 'runner'],
  [30, 'plugin'],
  [30, 'runner'],
] as const)('Jest %i with the %s', (major, level) => {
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
    const client = await project.connect();
    project.jest(['--watchAll'], { JEST_TETHER_OWNER: 'so that nothing else runs' });
    const jest = await watcherOf(client);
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
    await project.watch();
    const client = await project.connect();
    const jest = await watcherOf(client);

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

test('inline snapshots are updated in TypeScript on Jest 29, where Prettier 3 would stop Jest itself', async () => {
  const text = "const n = <number>1;\ntest('t', () => expect(n).toMatchInlineSnapshot(`2`));\n";
  const project = createProject(29, {
    't.test.ts': text,
    'babel.config.js': "module.exports = { presets: ['@babel/preset-typescript'] };",
    'jest.config.js': configs.runner(`prettierPath: ${JSON.stringify(require.resolve('prettier'))}`),
  });
  await project.watch();
  expect((await project.cli(['run', '--update'])).code).toBe(0);
  expect(project.read('t.test.ts')).toBe(text.replace('`2`', '`1`'));
  const client = await project.connect();
  await until(() => expect(project.marks(client)).toEqual(['t.test.ts > t: passed']));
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

test('an inline update keeps a byte-order mark, and refuses a file that is not UTF-8', async () => {
  const text = "test('t', () => expect(1).toMatchInlineSnapshot(`2`)); // é\n";
  const project = createProject(29, { 'bom.test.js': `\uFEFF${text}` });
  writeFileSync(project.path('latin.test.js'), text, 'latin1');
  project.commit();
  await project.watch();
  const { fileErrors } = (await project.cli(['run', '--update', '--json'])).json;
  expect(fileErrors).toMatchObject([
    { file: project.path('latin.test.js'), message: expect.stringContaining('Save it as UTF-8') },
  ]);
  expect(readFileSync(project.path('latin.test.js'), 'latin1')).toBe(text);
  expect(project.read('bom.test.js')).toBe(`\uFEFF${text.replace('`2`', '`1`')}`);
});
