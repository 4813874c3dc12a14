import { cpSync, readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CART, checkProject, copyCheckout, SHOP, storedFiles } from '../check/support';
import { configs, RAN, watcherOf } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';

mainlyOn(29).test(
  'a new watcher shows the stored results as current or outdated, and runs nothing, on Jest %i',
  async (major) => {
    const { project, stop, storeFolder } = checkProject(major, {
      'cart.js': CART,
      'total.test.js': `${RAN} test('total', () => { ran('total'); console.log('A log'); require('./cart').total(); });`,
      'label.test.js': `${RAN} test('label', () => { ran('label'); require('./cart').label(process.env.SECRET); });`,
      'two.test.js': `${RAN} test('fails', () => { ran('fails'); expect(1).toBe(2); }); test('unasked', () => {});`,
    });
    const env = { SECRET: 'a secret value' };
    await project.cli(['run', '--start', 'total.test.js', 'label.test.js'], env);
    await project.cli(['run', 'two.test.js', '--test', 'fails'], env);
    await stop();
    project.takeRan();
    project.edit('cart.js', 'name.trim()', 'name.trimEnd()');

    await project.cli(['start'], env);
    const client = await project.connect();
    expect(project.marks(client)).toEqual([
      'label.test.js > label: passed (outdated)',
      'total.test.js > total: passed',
      'two.test.js > fails: failed',
    ]);
    expect((await project.cli(['results'], env)).stdout).toMatch(/log at line 1: A log/);
    expect((await project.cli(['lines', 'cart.js'], env)).stdout).toMatch(/^2 passed +\|/m);
    expect((await project.cli(['why', 'label.test.js', '--json'], env)).json.changed).toEqual([
      { kind: 'code', name: project.path('cart.js') },
    ]);
    const unsaved = project.cli(['run', '--unsaved', 'cart.js'], env);
    unsaved.child.stdin!.end(CART.replace('price * count', "'unsaved text'"));
    expect([(await unsaved).code, project.takeRan().includes('total')]).toEqual([0, true]);
    project.write({ 'cart.js': CART });
    await until(() => expect(project.marks(client)[0]).toBe('label.test.js > label: passed'));
    expect(project.takeRan()).toEqual([]);

    const folder = await storeFolder();
    const files = [...storedFiles(folder, 'entries'), ...storedFiles(folder, 'parts')];
    const stored = files.map((path) => gunzipSync(readFileSync(path))).join();
    expect(['A log', env.SECRET, project.root, 'unsaved text'].map((text) => stored.includes(text))).toEqual([
      true,
      false,
      false,
      false,
    ]);
    expect(new Set([folder, ...files].map((path) => statSync(path).mode & 0o077))).toEqual(new Set([0]));
  },
);

inLastTier(() => {
  test('every kind of change that happens while no Jest runs makes its test files run again, and no other', async () => {
    const { project, checkAnew } = checkProject(30, {
      'jest.config.js': configs.stock(
        `globalSetup: './setup.js', testTimeout: Number(process.env.LIMIT ?? 5000)`,
      ),
      'setup.js': `module.exports = () => require('helper');`,
      'node_modules/helper/index.js': '',
      'node_modules/library/index.js': 'module.exports = 1;',
      'data.json': '1',
      'data.test.js': `test('data', () => void require('fs').readFileSync('data.json'));`,
      'library.test.js': `test('library', () => void require('library'));`,
      'variable.test.js': `test('variable', () => void process.env.API_URL);`,
      'home.test.js': `test('home', () => void require('os').homedir());`,
    });
    const all = '0, ran: data home library variable, reused: ';
    expect(await checkAnew()).toBe(all);
    project.write({ 'data.json': '2', 'node_modules/library/index.js': 'module.exports = 2;' });
    expect(await checkAnew([], { UNREAD: '1' })).toBe('0, ran: data library, reused: home variable');
    project.write({ '__mocks__/library.js': '' });
    expect(await checkAnew([], { API_URL: 'a', HOME: project.scratch })).toBe(
      '0, ran: home library variable, reused: data',
    );
    expect(await checkAnew([], { TZ: 'Asia/Tokyo' })).toBe(all);
    expect(await checkAnew([], { LIMIT: '4000' })).toBe(all);
    expect(await checkAnew()).toBe('0, ran: , reused: data home library variable');
    project.write({ 'node_modules/helper/index.js': '// Another release.' });
    expect(await checkAnew()).toBe(all);
  });

  test.each([29, 30])(
    'another checkout reuses the results by function, and a changed type fails it, on Jest %i',
    async (major) => {
      const files = {
        'jest.config.js': configs.stock(`preset: 'ts-jest'`),
        'tsconfig.json': JSON.stringify({
          compilerOptions: { strict: true, target: 'es2022', module: 'commonjs', esModuleInterop: true },
        }),
        'types.ts': 'export type Count = number;',
        'cart.ts': `import type { Count } from './types';\nexport const double = (count: Count): number => count * 2;\nexport const half = (count: Count): number => count / 2;`,
        'double.test.ts': `import { double } from './cart';\ntest('double', () => expect(double(2)).toBe(4));`,
        'half.test.ts': `import { half } from './cart';\ntest('half', () => expect(half(2)).toBe(1));`,
      };
      const [first, second] = [checkProject(major, files), checkProject(major, {})];
      const env = { JEST_TETHER_STORE: join(first.project.scratch, 'store'), CI: 'true' };
      expect(await first.check([], env)).toBe('0, ran: double half, reused: ');
      copyCheckout(first.project, second.project);
      expect(await second.check([], env)).toBe('0, ran: , reused: double half');
      second.project.edit('cart.ts', 'count * 2', 'count + count');
      expect(await second.check([], env)).toBe('0, ran: double, reused: half');

      copyCheckout(second.project, first.project);
      first.project.write({ 'types.ts': 'export type Count = string;' });
      expect(await first.check([], env)).toBe('1, ran: double half, reused: ');
    },
  );

  test("a transformer's config counts across a restart, and the root that it writes into the code does not", async () => {
    const files = {
      ...SHOP,
      'jest.config.js': configs.stock(`transform: { 'cart.js$': './transform.js' }`),
      'transform.js': `const operator = require('fs').readFileSync(__dirname + '/operator.txt', 'utf8');
        exports.process = (text, path) => ({ code: text.replace('*', operator) + 'exports.path = ' + JSON.stringify(path) });
        exports.getCacheKey = (text, path) => require('crypto').createHash('sha1').update(text + path + operator).digest('hex');`,
      'operator.txt': '*',
    };
    const [first, second] = [checkProject(30, files), checkProject(30, {})];
    const env = { JEST_TETHER_STORE: join(first.project.scratch, 'store') };
    await first.check([], env);
    copyCheckout(first.project, second.project);
    second.project.edit('cart.js', 'trim()', 'trimStart()');
    expect(await second.check([], env)).toBe('0, ran: label, reused: total');
    expect(await first.checkAnew([], env)).toBe('0, ran: , reused: label total');
    // This Jest has taken the compiled code from the store, and must still notice what the transformer had read.
    first.project.write({ 'operator.txt': '+' });
    expect(await first.check([], env)).toBe('1, ran: total, reused: label');
    expect(await first.checkAnew([], env)).toBe('1, ran: total, reused: label');
  });

  test('a Jest shows the results of the frozen sample of format 1', async () => {
    const empty = Object.fromEntries(['total', 'fails', 'two'].map((name) => [`${name}.test.js`, '']));
    const { project, storeFolder } = checkProject(30, { ...empty, 'package.json': '{ "name": "shop" }' });
    const folder = await storeFolder();
    cpSync(join(__dirname, 'format-1'), join(folder, 'format-1'), { recursive: true });
    // The time in an entry's name is renewed, because the sample has long expired.
    for (const path of storedFiles(folder, 'entries'))
      renameSync(path, path.replace(/-\d{13}-/, `-${Date.now()}-`));
    await project.cli(['start']);
    expect(project.marks(await project.connect())).toEqual([
      'fails.test.js > fails: failed (outdated)',
      'total.test.js > total: passed (outdated)',
      'two.test.js > asked: passed (outdated)',
    ]);
  });

  test('worktrees share a store, and `store clear` empties it for a Jest that is up too', async () => {
    const { project, check, storeFolder } = checkProject(30, SHOP);
    const other = checkProject(30, {});
    await check();
    rmSync(other.project.root, { recursive: true });
    project.git('worktree', 'add', '-q', other.project.root);
    cpSync(project.path('node_modules'), other.project.path('node_modules'), { recursive: true });
    other.project.env.XDG_CACHE_HOME = project.env.XDG_CACHE_HOME;
    expect(await other.check()).toBe('0, ran: , reused: label total');

    expect((await project.cli(['store'])).stdout).toMatch(
      new RegExp(`^${await storeFolder()}\\n.* take \\d+ kB.\\n$`),
    );
    expect((await other.project.cli(['store', 'clear', '--json'])).json.bytes).toBe(0);
    expect(await project.cli(['check'])).toMatchObject({
      stdout: '2 passed: 2 files ran, 0 unchanged\n',
      stderr: '',
    });
    const off = { JEST_TETHER_STORE: 'off' };
    expect([await check([], off), await storeFolder(off)]).toEqual(['0, ran: label total, reused: ', null]);
  });

  test('a damaged, full or unwritable store costs a run and one line, and a damaged one heals', async () => {
    const { project, json, checkAnew, stop, storeFolder } = checkProject(29, SHOP);
    const runsAllWith = async (line: RegExp, env = {}) => {
      await stop();
      const { code, ran, stderr } = await json([], env);
      expect([code, ran.length, stderr.split('\n')]).toEqual([0, 2, [expect.stringMatching(line), '']]);
    };
    await checkAnew();
    const folder = await storeFolder();
    for (const path of [...storedFiles(folder, 'entries'), ...storedFiles(folder, 'parts')])
      truncateSync(path, 20);
    await runsAllWith(/has damaged or unreadable files/);
    expect(await checkAnew()).toBe('0, ran: , reused: label total');
    for (const path of storedFiles(folder, 'parts')) rmSync(path);
    await runsAllWith(/has damaged or unreadable files/);

    writeFileSync(join(project.scratch, 'file'), '');
    await runsAllWith(/cannot be stored in .*\(ENOTDIR\)/, {
      JEST_TETHER_STORE: join(project.scratch, 'file', 'store'),
    });
    // The tests may run as root, whom permissions do not stop. So the file system's answers are made in Jest's process.
    for (const code of ['ENOSPC', 'EROFS']) {
      const preload = join(project.scratch, `${code}.js`);
      writeFileSync(
        preload,
        `const fs = require('fs'), write = fs.writeFileSync;
        fs.writeFileSync = (path, data, ...rest) => {
          if (!String(path).includes('incoming')) return write(path, data, ...rest);
          if ('${code}' === 'ENOSPC') write(path, data.subarray(0, 10));
          throw Object.assign(new Error(), { code: '${code}' });
        };`,
      );
      await runsAllWith(new RegExp(`cannot be stored in .*\\(${code}\\)`), {
        NODE_OPTIONS: `--require ${preload}`,
      });
    }
    expect(storedFiles(folder, 'incoming')).toEqual([]);
  });

  test('Jests that write at once, or are killed in a write, leave a store that is whole, and a copy merges two stores', async () => {
    const files = { ...SHOP, 'third.test.js': `test('third', () => {});` };
    const [first, ...others] = [checkProject(30, files), checkProject(30, files), checkProject(30, files)];
    const [store, elsewhere] = ['store', 'elsewhere'].map((name) => join(first.project.scratch, name));
    const preload = join(first.project.scratch, 'dies.js');
    writeFileSync(
      preload,
      `const fs = require('fs'), write = fs.writeFileSync;
      let left = Number(process.env.WRITES_LEFT);
      fs.writeFileSync = (path, data, ...rest) => {
        if (!String(path).includes('incoming') || left-- !== 0) return write(path, data, ...rest);
        write(path, data.subarray(0, 10));
        process.kill(process.pid, 'SIGKILL');
      };`,
    );
    const env = { JEST_TETHER_STORE: store, CI: 'true', NODE_OPTIONS: `--require ${preload}` };
    const outcomes = await Promise.all([
      first.check(['total.test.js'], { ...env, WRITES_LEFT: '5' }),
      ...others.map(({ check }) => check(['total.test.js', 'label.test.js', '--all'], env)),
    ]);
    expect(outcomes.slice(1)).toEqual(Array(2).fill('0, ran: label total, reused: '));
    await first.check(['third.test.js'], { ...env, JEST_TETHER_STORE: elsewhere, WRITES_LEFT: '5' });
    expect(storedFiles(elsewhere, 'incoming')).toHaveLength(1);
    await first.check(['third.test.js'], { ...env, JEST_TETHER_STORE: elsewhere });
    cpSync(elsewhere, store, { recursive: true });
    expect(await first.json([], env)).toMatchObject({ code: 0, passed: 3, ran: [], stderr: '' });
  });

  test('a watcher in a terminal uses the store only with reach on, and Jest itself skips nothing', async () => {
    const { project, check, storeFolder } = checkProject(30, { ...SHOP, 'jest.config.js': configs.runner() });
    const quit = async (terminal) => (terminal.type('q'), await terminal.exited);
    await quit(await project.watch(['--watchAll']));
    expect(storedFiles(await storeFolder(), 'entries')).toEqual([]);

    expect((await project.cli(['init', '--reach', '--yes'])).stdout).toContain('{ reach: true })');
    project.commit();
    await quit(await project.watch(['--watchAll']));
    const terminal = await project.watch(['--watch']);
    const client = await project.connect();
    await watcherOf(client);
    expect(project.marks(client)).toEqual(['label.test.js > label: passed', 'total.test.js > total: passed']);
    expect(await check()).toBe('0, ran: , reused: label total');
    await quit(terminal);
    expect((await project.jest()).stderr).toMatch(/Tests: +2 passed/);
  });
});
