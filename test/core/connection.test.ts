import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { configs, createProject, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const passing = { 'a.test.js': "test('a', () => {});", 'jest.config.js': configs.plugin() };

mainlyOn(29).test(
  'Jest %i killed mid-run ends the run, and the next one is found and tidies up',
  async (major) => {
    const project = createProject(major, passing);
    const latch = project.latch();
    project.write({ 'slow.test.js': `test('slow', async () => { ${latch.wait} }, 60000);` });
    project.commit();
    const client = await project.connect();
    const ends: unknown[] = [];
    client.on('event', (event) => event.type === 'run-end' && ends.push(event.outcome));
    const terminal = await project.watch();
    const first = await watcherOf(client);
    await project.cli(['run', 'a.test.js']);

    const interrupted = project.cli(['run', 'slow.test.js']);
    await latch.reached();
    await terminal.kill();
    expect(await interrupted).toMatchObject({ code: 2, stderr: expect.stringContaining('went away') });
    await until(() => client.processes.length === 0);
    expect([first.running, ends.at(-1)]).toEqual([false, 'failed']);
    expect(project.marks(client)).toEqual(['a.test.js > a: passed (outdated)']);

    latch.open();
    await project.watch(['--watchAll']);
    await until(() =>
      expect(project.marks(client)).toEqual(['a.test.js > a: passed', 'slow.test.js > slow: passed']),
    );
    expect(fs.readdirSync(project.socketFolder).filter((name) => name.includes(first.info.id))).toEqual([]);
  },
);

test('the two ends meet with no setting and different environments, and other projects stay out', async () => {
  const [project, other] = [createProject(30, passing), createProject(30, passing)];
  const noSetting = { JEST_TETHER_DIR: undefined };
  const terminal = await project.watch(['--watchAll'], { ...noSetting, XDG_RUNTIME_DIR: project.scratch });
  const elsewhere = { ...noSetting, HOME: other.scratch, TMPDIR: other.scratch };
  expect((await project.cli(['results', '--json'], elsewhere)).json.tests).toHaveLength(1);
  expect((await other.cli(['status', '--json'], noSetting)).json).toEqual({ processes: [] });
  terminal.type('q');
  await terminal.exited;
});

test('a client with another root, as outside a container or behind a symlink, sees its own paths', async () => {
  const project = createProject(30, {
    ...passing,
    'a.test.js': "test('a', () => { throw new Error('no'); });",
  });
  await project.watch();
  const [host, link] = [join(project.scratch, 'host'), join(project.scratch, 'link')];
  fs.cpSync(project.path('a.test.js'), join(host, 'a.test.js'));
  fs.symlinkSync(project.root, link, 'junction');
  expect((await project.connect({ root: host })).processes).toEqual([]);

  for (const options of [{ root: host, pathMap: { [project.root]: host } }, { root: link }]) {
    const client = await project.connect(options);
    const file = join(options.root, 'a.test.js');
    const { error } = await client.watcherFor(file)!.send({ type: 'run', files: [{ file }] }).reply;
    expect(error).toBeUndefined();
    expect(client.model.files()).toEqual([{ file, project: null }]);
    expect(client.model.get({ file, project: null })!.tests[0].errors![0].stack[0].file).toBe(file);
  }
});

// Windows has named pipes, and none of these owners, modes and lengths.
if (process.platform !== 'win32') {
  const NOBODY = 65534;
  const isRoot = process.getuid!() === 0;

  test('a socket folder that cannot be used costs one clear line, and Jest runs', async () => {
    const project = createProject(30, passing);
    const at = (name: string) => join(project.scratch, name);
    fs.writeFileSync(at('file'), '');
    fs.mkdirSync(at('open'));
    fs.chmodSync(at('open'), 0o777);
    if (isRoot) {
      fs.mkdirSync(at('foreign'));
      fs.chownSync(at('foreign'), NOBODY, NOBODY);
    }
    const causes = {
      [at('file/sockets')]: 'ENOTDIR',
      [at('x'.repeat(120))]: '103 bytes',
      [at('open')]: 'other users can write',
      [isRoot ? at('foreign') : '/']: 'another user',
    };
    for (const [folder, cause] of Object.entries(causes)) {
      const { code, stderr } = await project.jest([], { JEST_TETHER_DIR: folder });
      const ours = stderr.split('\n').filter((line) => line.startsWith('jest-tether'));
      expect({ code, ours }).toEqual({
        code: 0,
        ours: [expect.stringMatching(`${cause}.*Set JEST_TETHER_DIR`)],
      });
    }
    const refused = await project.cli(['status'], { JEST_TETHER_DIR: at('open') });
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('other users can write') });
  });

  test('a client whose card a cleaner has deleted is still found, by its own project only', async () => {
    const [project, other] = [createProject(30, passing), createProject(30, passing)];
    const client = await project.connect();
    for (const name of fs.readdirSync(project.socketFolder)) {
      if (name.endsWith('.json')) fs.rmSync(join(project.socketFolder, name));
    }
    await other.jest([], { JEST_TETHER_DIR: project.socketFolder });
    await project.jest();
    await until(() => expect(project.marks(client)).toEqual(['a.test.js > a: passed']));
  });

  test('another user can neither list the sockets nor connect to one', async () => {
    const project = createProject(30, passing);
    fs.chmodSync(project.scratch, 0o755);
    await project.watch();
    const { info } = await watcherOf(await project.connect());
    const socket = join(project.socketFolder, `jest-${info.id}.sock`);
    expect([project.socketFolder, socket].map((path) => fs.statSync(path).mode & 0o777)).toEqual([
      0o700, 0o600,
    ]);
    // Only the superuser can act as somebody else. For anyone else the modes above are the proof.
    if (!isRoot) return;
    const attempt = (action: string) => {
      const script = `process.on('uncaughtException', (e) => console.log(e.code)); process.setgroups([]); process.setgid(${NOBODY}); process.setuid(${NOBODY}); ${action}`;
      return spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' }).stdout.trim();
    };
    const connect = `net.connect(${JSON.stringify(socket)}, () => { console.log('in'); process.exit(); })`;
    expect(attempt(`fs.readdirSync(${JSON.stringify(project.socketFolder)})`)).toBe('EACCES');
    expect(attempt(connect)).toBe('EACCES');
    // The socket guards itself too, as it must in a shared folder that others may read.
    fs.chmodSync(project.socketFolder, 0o755);
    expect(attempt(connect)).toBe('EACCES');
  });
}
