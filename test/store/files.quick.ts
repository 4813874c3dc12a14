import fc from 'fast-check';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { withRoot, withRootToken } from '../../common/checkout';
import { bytesOf, storedFilesIn } from '../../common/store-folder';
import { RECORD_LIFE_MS, type TestRecord } from '../../features/records/shared/inputs';
import { type Entry, likeliestEntries, liveEntries } from '../../features/store/watcher/entry-names';
import { prune } from '../../features/store/watcher/pruning';
import { Reader } from '../../features/store/watcher/reader';
import { StoreFiles, UnusableFile } from '../../features/store/watcher/store-files';
import { Writer } from '../../features/store/watcher/writer';
import { folderWith } from '../launch/folder-with';

const NOW = Date.now();
const SUBJECT = '0123456789abcdef';
const ROOT = resolve('/work/shop');
const refIn = (root: string) => ({ file: join(root, 'a.test.js'), project: null });
const readerOf = (files: StoreFiles) => new Reader(files, () => undefined);

function write(
  files: StoreFiles,
  { ranAt = NOW, name = join(ROOT, 'data.json'), fingerprint = 'a' } = {},
): string {
  const result = { ...refIn(ROOT), tests: [] };
  const inputs = [{ kind: 'file', aspect: 'content', name, fingerprint }];
  const record = { result, ranAt, isWhole: true, hasHits: true, mayUseAnyFile: false, scopes: [{ inputs }] };
  return new Writer(files).writeRecord(SUBJECT, record as TestRecord, result);
}

test('the root is replaced only where it is a whole path, and any text comes back', () => {
  const moved = (text: string) =>
    JSON.parse(withRoot(withRootToken(JSON.stringify(text), '/app'), '/b (1)/$&'));
  expect(moved('at /app/a.js (/app/src/app/b.js:1)\n/app\0/app/c')).toBe(
    'at /b (1)/$&/a.js (/b (1)/$&/src/app/b.js:1)\n/b (1)/$&\0/b (1)/$&/c',
  );
  for (const other of ['/apps/a', '/app-2/a', '/app 2/a', '/mnt/app/a', '/(shop)/app/a'])
    expect(moved(other)).toBe(other);
  const roots = fc.constantFrom('/app', '/a.b/[c]+', 'C:\\Users\\é "x"');
  const pieces = fc.array(
    fc.oneof(fc.string({ unit: 'binary', maxLength: 3 }), fc.constantFrom('\u0001', '/', ' '), roots),
  );
  fc.assert(
    fc.property(roots, pieces, (root, parts) => {
      const json = JSON.stringify(parts.join(''));
      expect(withRoot(withRootToken(json, root), root)).toBe(json);
    }),
    { seed: 1 },
  );
});

test('a path beside the checkout must hold both where it was and as seen from the new checkout', () => {
  const folder = folderWith({});
  const namesFor = (name: string) => {
    const written = write(new StoreFiles(folder, ROOT), { name: resolve(name) });
    const files = new StoreFiles(folder, resolve('/ci/build/shop'));
    const record = readerOf(files).readRecord(
      files.entries().find((each) => each.name === written)!,
      refIn(files.root),
    );
    return record.scopes.flatMap(({ inputs }) => inputs.map((input) => input.name));
  };
  expect(namesFor('/work/shop/data.json')).toEqual([resolve('/ci/build/shop/data.json')]);
  expect(namesFor('/work/data.json')).toEqual([resolve('/work/data.json'), resolve('/ci/build/data.json')]);
  expect(namesFor('/etc/hosts')).toEqual([resolve('/etc/hosts')]);
});

test('a file is refused if its content is not what its name says, or is not of the format', () => {
  const files = new StoreFiles(folderWith({}), ROOT);
  for (const fingerprint of ['a', 'b']) write(files, { fingerprint });
  const [one, other] = storedFilesIn(files.pathOf('parts'));
  cpSync(one.path, other.path);
  files.writeEntry({ subject: SUBJECT, kind: 'passed', ranAt: NOW, inputs: SUBJECT }, { result: 'passed' });
  const outcomes = files.entries().map((entry) => {
    try {
      return readerOf(files).readRecord(entry, refIn(ROOT)) && 'read';
    } catch (error) {
      return error instanceof UnusableFile ? 'refused' : error;
    }
  });
  expect(outcomes.sort()).toEqual(['read', 'refused', 'refused']);
});

test('entries are dropped after 7 days, from the future, when repeated and when too many, and failures are always read', () => {
  const entry = (age: number, inputs: string, kind = 'passed') =>
    ({ subject: SUBJECT, kind, ranAt: NOW - age, inputs }) as Entry;
  const live = [
    entry(1, 'a', 'partial'),
    entry(2, 'a'),
    entry(3, 'b'),
    entry(4, 'b', 'partial'),
    entry(RECORD_LIFE_MS - 1, 'a', 'failed'),
  ];
  const dead = [entry(5, 'a'), entry(RECORD_LIFE_MS, 'c'), entry(-RECORD_LIFE_MS, 'd')];
  expect(liveEntries([...dead, ...live.toReversed()], NOW)).toEqual(live);
  expect(likeliestEntries(live)).toEqual([live[0], live[1], live[4]]);
  expect(
    liveEntries(
      Array.from({ length: 40 }, (_, age) => entry(age, String(age))),
      NOW,
    ),
  ).toHaveLength(16);
});

test('pruning keeps the latest records whole within the limit, and removes what only the others need', () => {
  const files = new StoreFiles(folderWith({}), ROOT);
  const names = [1, 2, 3, 4, 5, 6].map((age) =>
    write(files, { ranAt: NOW - age, fingerprint: randomBytes(5000).toString('hex') }),
  );
  for (const age of [1, 2, 3]) write(files, { ranAt: NOW - RECORD_LIFE_MS - age, fingerprint: String(age) });
  mkdirSync(files.pathOf('incoming'), { recursive: true });
  for (const name of ['left', 'under way']) writeFileSync(files.pathOf('incoming', name), '');
  for (const path of [
    files.pathOf('incoming', 'left'),
    ...storedFilesIn(files.pathOf('parts')).map((each) => each.path),
  ])
    utimesSync(path, 1, 1);
  const left = (subfolder: 'entries' | 'parts' | 'incoming') => storedFilesIn(files.pathOf(subfolder));

  prune(files, NOW);
  expect([left('entries').length, left('parts').length, left('incoming')]).toMatchObject([
    6,
    6,
    [{ name: 'under way' }],
  ]);
  prune(files, NOW, 20_000);
  expect(bytesOf([...left('entries'), ...left('parts')])).toBeLessThan(20_000);
  expect(new Set(left('entries').map(({ name }) => name))).toEqual(new Set(names.slice(0, 2)));
  for (const entry of files.entries())
    expect(readerOf(files).readRecord(entry, refIn(ROOT)).scopes).toHaveLength(2);
});

test('the frozen sample of format 1 opens, whole', () => {
  const files = new StoreFiles(join(__dirname, 'format-1', '5042d146667518a1'), ROOT);
  const read = (kind: Entry['kind']) =>
    readerOf(files).readRecord(
      files.entries().find((each) => each.kind === kind)!,
      refIn(ROOT),
    );
  expect(read('passed')).toMatchObject({
    isWhole: true,
    hasHits: true,
    result: { tests: [{ titles: ['total'], status: 'passed', logs: [{ text: 'A log' }] }] },
  });
  expect(read('failed').result?.tests).toMatchObject([
    { status: 'failed', errors: [{ expected: 'b', stack: [{ file: expect.stringContaining(ROOT) }] }] },
  ]);
  expect(read('partial').result?.tests.map(({ status }) => status)).toEqual(['passed', 'not-run']);
  const inputs = read('passed').scopes.flatMap((scope) => scope.inputs);
  expect(new Set(inputs.map(({ kind }) => kind))).toEqual(
    new Set(['code', 'file', 'resolution', 'variable', 'setup']),
  );
  expect(inputs).toContainEqual(
    expect.objectContaining({
      hits: expect.objectContaining({
        instrumented: expect.objectContaining({ source: expect.stringContaining('price * count') }),
      }),
    }),
  );
  const compiled = readerOf(files).readCompiled(files.entries().find(({ kind }) => kind === 'compiled')!);
  expect(compiled.compilations().map(({ name }) => name)).toContain(`${ROOT}/cart.js`);
});
