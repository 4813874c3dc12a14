import { rmSync } from 'node:fs';
import { runRelated } from '../../project/routing/related';
import { TetherError } from '../../protocol/tether-error';
import { configs, createProject, isAlive } from '../support/project';
import { until } from '../support/until';
import { editorSide, manifest, noting, stockProject } from './editor-side';
import { inLastTier } from '../support/tiers';

/** Its test notes which config ran it. */
const testIn = (name: string) => noting(name, `ran('under ' + CONFIG);`);
const configOf = (name: string, extra = '') => configs.stock(`globals: { CONFIG: '${name}' }, ${extra}`);
const pack = (name: string, extra = '') => ({
  [`packages/${name}/package.json`]: manifest({ name, scripts: { test: 'jest' } }),
  [`packages/${name}/jest.config.js`]: configOf(name, extra),
  [`packages/${name}/${name}.test.js`]: testIn(name),
});

test('each file goes to its own Jest, which starts only when needed and within the cap', async () => {
  const project = stockProject(30, {
    'jest.config.js': configOf('root'),
    'package.json': manifest({ workspaces: ['packages/*'] }),
    'top.test.js': testIn('top'),
    ...pack('api'),
    ...pack('web'),
    'packages/api/jest.e2e.config.js': configOf('e2e', `testMatch: ['**/*.e2e.js']`),
    'packages/api/login.e2e.js': testIn('login'),
  });
  const editor = await editorSide(project, { maxWatchers: 2 });
  const pids: number[] = [];
  let mostAlive = 0;
  editor.client.on('connect', ({ info }) => {
    pids.push(info.pid);
    mostAlive = Math.max(mostAlive, pids.filter(isAlive).length);
  });

  await editor.run('packages/api/login.e2e.js');
  expect(project.takeRan()).toEqual(['login', 'under e2e']);
  expect(pids).toHaveLength(1);

  // The root's config matches the packages' tests as well.
  await editor.run('top.test.js');
  await editor.run('packages/web/web.test.js');
  expect(project.takeRan()).toEqual(['top', 'under root', 'web', 'under web']);
  expect(editor.states()['packages/api (jest.e2e.config.js)']).toBe('stopped');

  await Promise.all([editor.run(), editor.open('packages/web/web.test.js')]);
  expect(
    project
      .takeRan()
      .filter((name) => name.startsWith('under'))
      .sort(),
  ).toEqual(['api', 'root', 'web'].map((name) => `under ${name}`));
  expect(editor.marks()).toHaveLength(4);
  expect(mostAlive).toBe(2);

  await editor.pool.stop();
  project.write({ 'packages/web/jest.config.js': 'throw new Error("broken config");' });
  await expect(editor.run('packages/web/web.test.js')).rejects.toThrow(
    /did not start in packages\/web.*broken config/,
  );
  expect(project.takeRan()).toEqual([]);
});

inLastTier(() => {
  test('a root config with projects serves its packages, and one that it leaves out gets its own', async () => {
    const project = stockProject(29, {
      'jest.config.js': configs.stock(`projects: ['packages/api', 'packages/web']`),
      ...pack('api', `displayName: 'api'`),
      ...pack('web', `displayName: 'web'`),
      ...pack('docs'),
      'package.json': manifest({ workspaces: { packages: ['./packages/**'] } }),
      'examples/demo/package.json': manifest({ scripts: { test: 'jest' } }),
      'examples/demo/demo.test.js': noting('demo'),
    });
    const editor = await editorSide(project);
    await editor.run('packages/web/web.test.js');
    await editor.run();
    expect(editor.marks()).toEqual([
      '[api] packages/api/api.test.js > api: passed',
      '[web] packages/web/web.test.js > web: passed',
      'packages/docs/docs.test.js > docs: passed',
    ]);
    expect(project.takeRan()).toHaveLength(8);
    expect(editor.client.processes).toHaveLength(2);

    // A list of packages that cannot be read fails Run All, once the rest has run, and leaves a click alone.
    project.write({ 'pnpm-workspace.yaml': "packages: ['examples/*'" });
    await editor.configure({});
    await expect(editor.run()).rejects.toThrow(/may have been left out\. Cannot read .*pnpm-workspace\.yaml/);
    expect(project.takeRan().sort()).toEqual(['api', 'docs', 'under api', 'under docs', 'under web', 'web']);
    await editor.run('packages/web/web.test.js');
    expect(project.takeRan()).toEqual(['web', 'under web']);

    // Run All has left out the example, which is in no workspace. A click does not.
    await editor.run('examples/demo/demo.test.js');
    expect(project.takeRan()).toEqual(['demo']);
  });
});

inLastTier(() => {
  test('shards that run at once add up', async () => {
    const project = createProject(30, {
      'a.test.js': noting('a'),
      'b.test.js': noting('b'),
      'c.test.js': noting('c'),
    });
    const editor = await editorSide(project);
    await Promise.all([project.jest(['--shard=1/2']), project.jest(['--shard=2/2'])]);
    await until(() =>
      expect(editor.marks()).toEqual(['a', 'b', 'c'].map((name) => `${name}.test.js > ${name}: passed`)),
    );
  });
});

test('ours steps aside for the watcher in a terminal, and comes back when that has gone', async () => {
  const project = createProject(30, { 'a.test.js': noting('a') });
  const editor = await editorSide(project, { settings: { runMode: 'watch' } });
  const [ours] = editor.pool.watchers;
  await editor.open('a.test.js');
  const { pid } = ours.jest!.info;

  const terminal = await project.watch();
  await until(() => !isAlive(pid));
  await editor.run('a.test.js');
  await terminal.next('PASS');
  expect(ours.state).toBe('stopped');

  terminal.type('\u0003');
  await until(() => ours.state === 'running');
});

inLastTier(() => {
  test('the run modes, a continuous run and related tests', async () => {
    const sum = (version: number) => `exports.version = ${version};`;
    const project = stockProject(30, {
      'sum.js': sum(0),
      'unused.js': '',
      'sum.test.js': noting('sum', `require('./sum');`),
      'other.test.js': noting('other'),
    });
    const editor = await editorSide(project, { settings: { runMode: 'on-save' } });
    const ran: string[] = [];
    const expectRan = async (...names: string[]) => {
      await until(() => ran.push(...project.takeRan()) >= names.length);
      // The queue keeps its order, so whatever else was going to run has run before this.
      await editor.run('other.test.js');
      expect([...ran.splice(0), ...project.takeRan()].sort()).toEqual([...names, 'other'].sort());
    };
    const noticed = (name: string, change: () => void) =>
      new Promise((done) => {
        // An event for another file may still be on its way.
        editor.client.on('event', (event) => {
          if (event.type === 'changed' && event.changed.includes(project.path(name))) setImmediate(done);
        });
        change();
      });

    // The first save finds no watcher.
    editor.save('sum.js', sum(1));
    await expectRan('sum');
    editor.save('sum.js', sum(2));
    await expectRan('sum');
    expect(editor.marks()).toContain('sum.test.js > sum: passed');
    await noticed('sum.js', () => project.write({ 'sum.js': sum(3) }));
    await expectRan();

    await editor.configure({ runMode: 'on-save-test-file' });
    await noticed('sum.js', () => editor.save('sum.js', sum(4)));
    await expectRan();
    editor.save('sum.test.js', noting('saved', `require('./sum');`));
    await expectRan('saved');

    await editor.configure({ runMode: 'watch' });
    project.write({ 'sum.js': sum(5) });
    await expectRan('saved');
    project.write({ 'new.test.js': noting('new') });
    await expectRan('new');
    await noticed('new.test.js', () => rmSync(project.path('new.test.js')));

    await editor.configure({});
    const followed: string[] = [];
    editor.autoRuns.follow(async (affected) => followed.push(...affected.map(({ file }) => file)));
    await noticed('sum.js', () => editor.save('sum.js', sum(6)));
    await expectRan();
    await until(() => expect(new Set(followed)).toEqual(new Set([project.path('sum.test.js')])));

    // A continuous run outlasts a watcher that has made room for another.
    await editor.pool.watchers[0].stop();
    followed.length = 0;
    editor.save('sum.js', sum(7));
    await until(() => followed.includes(project.path('sum.test.js')));

    const related = (name: string) =>
      runRelated(editor.pool, project.path(name), {}, async (jest) => {
        const { error } = await jest.send({ type: 'run', related: [project.path(name)] }).reply;
        if (error) throw new TetherError(error.message, error.code);
      });
    await related('sum.js');
    await expectRan('saved');
    await expect(related('unused.js')).rejects.toThrow('No test depends on unused.js.');

    await editor.configure({ runAllOnStart: true, env: { RESTART: 'yes' } });
    await expectRan('other', 'saved');
    expect(editor.errors).toEqual([]);
  });
});
