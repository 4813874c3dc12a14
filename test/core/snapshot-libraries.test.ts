import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { TestSelector } from '../../protocol/messages';
import { configs, createProject, type Project, watcherOf } from '../support/project';

const IMAGES = '__image_snapshots__';

const source = `const { PNG } = require('pngjs');
expect.extend({
  toMatchImageSnapshot: require('jest-image-snapshot').configureToMatchImageSnapshot({ runInProcess: true, customDiffDir: process.env.SCRATCH }),
  toMatchFile: require('jest-file-snapshot').toMatchFile,
});
require('jest-specific-snapshot');
expect(1).toMatchSpecificSnapshot('top-level.shot');
const shade = Number(require('fs').readFileSync(process.env.SCRATCH + '/shade', 'utf8'));
const image = (value) => PNG.sync.write(Object.assign(new PNG({ width: 1, height: 1 }), { data: Buffer.from([value, value, value, 255]) }));
test('image', () => expect(image(shade)).toMatchImageSnapshot());
test('image', () => expect(image(shade + 50)).toMatchImageSnapshot());
test('file a', () => expect('a' + shade).toMatchFile(__dirname + '/a.txt'));
test('file b', () => expect('b' + shade).toMatchFile(__dirname + '/b.txt'));
test('specific', () => expect('first' + shade).toMatchSpecificSnapshot('own.shot'));
test('specific', () => expect('second' + shade).toMatchSpecificSnapshot('own.shot'));
test('another specific', () => expect('third' + shade).toMatchSpecificSnapshot('own.shot'));
test('properties', () => expect({ shade }).toMatchSpecificSnapshot('own.shot', { shade: 0 }));
test('no snapshot', () => expect(shade).toBeFalsy());
test('after a snapshot', () => { expect('same').toMatchFile(__dirname + '/same.txt'); expect(shade).toBe(0); });`;

/** All that the three libraries have stored. */
function storedIn(project: Project): string[] {
  const { PNG } = createRequire(project.jestBin)('pngjs');
  const images = readdirSync(project.path(IMAGES)).sort();
  return [
    ...images.map((name) => `${name} ${PNG.sync.read(readFileSync(project.path(IMAGES, name))).data[0]}`),
    ...['a.txt', 'b.txt'].map((name) => project.read(name)),
    ...project
      .read('own.shot')
      .split('\n')
      .filter((line) => /^exports.*;$/.test(line)),
  ];
}

test.each(['runner', 'plugin'] as const)(
  "with the %s, a library's snapshots are updated for the chosen test and for no other",
  async (level) => {
    const project = createProject('snapshot-libraries', {
      'l.test.js': source,
      'jest.config.js': configs[level]('resetModules: true'),
    });
    const setShade = (shade: number) => writeFileSync(join(project.scratch, 'shade'), `${shade}`);
    const client = await project.connect();
    project.jest(['--watchAll'], { JEST_TETHER_OWNER: 'so that only commands start a run' });
    const jest = await watcherOf(client);
    const file = project.path('l.test.js');
    const run = async (include?: TestSelector[], snapshots?: 'update') => {
      const { error } = await jest.send({ type: 'run', snapshots, files: [{ file, include }] }).reply;
      expect(error).toBeUndefined();
    };
    const second = (title: string) => ({ titles: [title], nth: 1 });

    // The second of two namesakes, before anything is stored.
    setShade(0);
    await run([second('image')]);
    await run([second('specific')]);
    await run();
    const stored = [
      ...['l-test-js-image-1-snap.png 0', 'l-test-js-image-2-snap.png 50', 'a0', 'b0'],
      'exports[`another specific 1`] = `"third0"`;',
      'exports[`specific 1`] = `"first0"`;',
      'exports[`specific 2`] = `"second0"`;',
    ];
    expect(storedIn(project)).toEqual(stored);

    setShade(200);
    await run();
    const { tests } = client.model.get({ file, project: null })!;
    const offersUpdate = tests.map(({ errors }) => errors?.map(({ snapshot }) => snapshot?.inline === false));
    expect(offersUpdate).toEqual([...Array(7).fill([true]), [false], [false], [false]]);

    // This one fails before it compares, and so leaves every entry of its file unused.
    await run([{ titles: ['properties'] }], 'update');
    expect(storedIn(project)).toEqual(stored);

    await run([second('image'), { titles: ['file b'] }, second('specific')], 'update');
    const updated = stored
      .with(1, 'l-test-js-image-2-snap.png 250')
      .with(3, 'b200')
      .with(6, 'exports[`specific 2`] = `"second200"`;');
    expect(storedIn(project)).toEqual(updated);
    const passed = project.marks(client).filter((mark) => mark.endsWith('passed'));
    expect(passed).toEqual(['image', 'file b', 'specific'].map((title) => `l.test.js > ${title}: passed`));

    // Under `jest -u`, jest-specific-snapshot would drop this entry.
    project.write({ 'own.shot': `${project.read('own.shot')}\nexports[\`gone 1\`] = \`1\`;\n` });
    await run(undefined, 'update');
    expect(storedIn(project)).toEqual([
      ...['l-test-js-image-1-snap.png 200', 'l-test-js-image-2-snap.png 250', 'a200', 'b200'],
      ...stored.slice(4).map((entry) => entry.replace('0"', '200"')),
      'exports[`gone 1`] = `1`;',
    ]);
  },
);
