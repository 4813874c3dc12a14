import { configs, createProject, RAN, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const files = {
  'apple.test.js': `${RAN} test('red', () => ran('red')); test('green', () => ran('green'));`,
  'pear.test.js': `${RAN} test('ripe', () => { ran('ripe'); expect('new').toMatchSnapshot(); });`,
  '__snapshots__/pear.test.js.snap': 'exports[`ripe 1`] = `"old"`;\n',
};
const typeahead = `watchPlugins: ['jest-watch-typeahead/filename', 'jest-watch-typeahead/testname']`;

mainlyOn(30).describe('Jest %i', (major) => {
  test('keys typed in the terminal work beside typeahead, and a client follows', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs.runner(typeahead) });
    const terminal = await project.watch();
    const ranAfter = async (key: string) => {
      terminal.type(key);
      await terminal.nextRun();
      return project.takeRan().sort();
    };
    terminal.type('j');
    await terminal.next('no editor is connected');
    const client = await project.connect({ name: 'my editor' });
    const jest = await watcherOf(client);

    expect(await ranAfter('a')).toEqual(['green', 'red', 'ripe']);
    await until(() => expect(project.marks(client)).toContain('pear.test.js > ripe: failed'));
    terminal.type('j');
    await terminal.next('connected to my editor');

    // A click on a passing file takes neither the list for f nor the offer of u away.
    await project.cli(['run', 'apple.test.js']);
    await terminal.nextRun();
    project.takeRan();
    expect(await ranAfter('f')).toEqual(['ripe']);
    await project.cli(['run', 'apple.test.js']);
    await terminal.nextRun();
    expect(project.takeRan()).toEqual(['red', 'green']);
    expect(await ranAfter('u')).toEqual(['ripe']);
    await until(() => expect(project.marks(client)).toContain('pear.test.js > ripe: passed'));
    expect(await ranAfter('f')).toEqual(['green', 'red', 'ripe']);

    // A command arrives while the prompt is open, and the prompt goes on where it was.
    terminal.type('p');
    await terminal.next('pattern ›');
    terminal.type('a');
    await terminal.next('pattern › a');
    expect((await project.cli(['run', 'pear.test.js'])).code).toBe(0);
    expect((await project.cli(['key', 'enter'])).code).toBe(0);
    await terminal.nextRun();
    await terminal.nextRun();
    await terminal.next('pattern › a');
    project.takeRan();
    terminal.type('pple');
    await terminal.next('pattern › apple');
    expect(await ranAfter('\r')).toEqual(['green', 'red']);

    terminal.type('t');
    await terminal.next('pattern ›');
    terminal.type('gre');
    await terminal.next('pattern › gre');
    expect(await ranAfter('\r')).toEqual(['green']);
    const filtered = { files: 'changed', onlyFailures: false, pathPattern: 'apple', namePattern: 'gre' };
    await until(() => expect(jest.status.mode).toEqual(filtered));
    expect(project.marks(client)).toContain('apple.test.js > red: passed');

    // A click is not held to the filters, and leaves them in place.
    expect((await project.cli(['run', '--json'])).json.tests).toHaveLength(3);
    await terminal.nextRun();
    project.takeRan();
    expect(await ranAfter('\r')).toEqual(['green']);

    await project.cli(['key', 'c']);
    await until(() => expect(jest.status.mode).toEqual({ ...filtered, pathPattern: '', namePattern: '' }));
    terminal.type('q');
    expect(await terminal.exited).toBe(0);
  });
});

mainlyOn(29).describe('Jest %i', (major) => {
  test('a watcher with no terminal and no git takes commands, and does not read its stdin', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs.plugin() }, { git: false });
    const client = await project.connect();
    const watcher = project.jest(['--watchAll', '--reporters=default']);
    watcher.child.stdin!.write('q');
    const jest = await watcherOf(client);

    expect((await project.cli(['run', 'apple.test.js'])).code).toBe(0);
    expect(await project.cli(['key', 'o'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('git or hg'),
    });
    expect((await project.cli(['key', 'u'])).code).toBe(0);
    expect(await project.cli(['key', 'u'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('only after'),
    });
    expect(client.processes).toEqual([jest]);
  });
});

mainlyOn(30).describe('Jest %i', (major) => {
  test('commands and saves that arrive during a run are queued, merged and run', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs.plugin() });
    const latch = project.latch();
    project.write({
      'slow.test.js': `test('quick', () => {}); test('slow', async () => { ${latch.wait} }, 60000);`,
    });
    project.commit();
    await project.watch();
    const client = await project.connect();
    const jest = await watcherOf(client);
    const run = (name: string) => jest.send({ type: 'run', files: [{ file: project.path(name) }] });

    const slow = run('slow.test.js');
    await until(() => expect(project.marks(client)).toEqual(['slow.test.js > quick: passed']));
    const [first, withdrawn, second] = [run('apple.test.js'), run('pear.test.js'), run('apple.test.js')];
    jest.send({ type: 'cancel', command: withdrawn.id });
    expect((await withdrawn.reply).error?.code).toBe('cancelled');
    const changed = new Promise((seen) => client.on('event', ({ type }) => type === 'changed' && seen(type)));
    project.write({ 'new.test.js': `test('added', () => {});` });
    await changed;
    latch.open();

    const replies = await Promise.all([slow, first, second].map(({ reply }) => reply));
    expect(replies.map(({ error }) => error)).toEqual([undefined, undefined, undefined]);
    expect(replies[1].run).toBe(replies[2].run);
    await until(() => expect(project.marks(client)).toContain('new.test.js > added: passed'));
    expect(project.takeRan()).toEqual(['red', 'green']);

    latch.close();
    const stopped = project.cli(['run', 'slow.test.js']);
    await latch.reached();
    expect((await project.cli(['cancel', '--json'])).json).toEqual({ cancelled: true });
    expect(await stopped).toMatchObject({ code: 2, stderr: expect.stringContaining('cancelled') });
    expect((await run('apple.test.js').reply).error).toBeUndefined();
  });
});

test.each([
  [29, 'off'],
  [30, 'on'],
])(
  'on Jest %i with reach %s, a committed failure stays on the screen through an install',
  async (major, reach) => {
    const project = createProject(major, { 'package-lock.json': '{}', 'notes.json': '{}' });
    const latch = project.latch();
    project.write({
      'a.test.js': `require('fs').readFileSync('package.json'); test('a', async () => { ${latch.wait} throw new Error('It is ' + 'broken'); });`,
    });
    project.commit();
    const terminal = await project.watch(['--watch'], { JEST_TETHER_REACH: reach });
    const client = await project.connect();
    const watcher = await watcherOf(client);
    const screen = () => terminal.raw.slice(terminal.raw.lastIndexOf('\x1b[2J'));
    const change = (name: string) =>
      new Promise((done) => {
        client.on(
          'event',
          (event) => event.type === 'changed' && event.changed.includes(project.path(name)) && done(name),
        );
        project.write({ [name]: '{ "version": "2.0.0" }' });
      });

    // The key j stops no run.
    const click = project.cli(['run']);
    await latch.reached();
    terminal.type('j');
    await terminal.next('Reach is');
    latch.open();
    expect((await click).code).toBe(1);

    latch.close();
    await change('package.json');
    await latch.reached();
    await change('package-lock.json');
    latch.open();
    await until(() => expect(project.marks(client)).toEqual(['a.test.js > a: failed']));
    await until(() => !watcher.running && screen().includes('Watch Usage'));
    expect(screen()).toContain('It is broken');
    expect(screen()).not.toContain('No tests found');

    // Jest clears the screen for any change, even one that concerns no test.
    await change('notes.json');
    await until(() => expect(screen()).toMatch(/No tests found[^]*still fail[^]*It is broken/));
  },
);
