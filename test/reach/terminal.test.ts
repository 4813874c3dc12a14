/** Reach in the user's own watcher: off until it is asked for, and never in the way of a key. */
import { configs, createProject, type Files, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';

const calling = (name: string, value: number) =>
  `${RAN} test('${name}', () => { ran('${name}'); expect(require('./library').${name}()).toBe(${value}); });`;

const FILES: Files = {
  'library.js': 'exports.a = () => 1;\nexports.b = () => 2;\nexports.c = () => 3;\n',
  'a.test.js': calling('a', 1),
  'b.test.js': calling('b', 2),
};

mainlyOn(30).test('the key turns it on, and a save then runs what it reaches, on Jest %i', async (major) => {
  const project = createProject(major, FILES);
  const terminal = await project.watch();
  const ranBy = async (action: () => unknown, printed: string | RegExp = 'Watch Usage') => {
    action();
    await terminal.next(printed);
    if (printed !== 'Watch Usage') await terminal.nextRun();
    return project.takeRan().sort();
  };
  expect(await ranBy(() => project.edit('library.js', '3', '4'))).toEqual(['a', 'b']);
  const refused = await project.cli(['lines', 'library.js']);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('JEST_TETHER_REACH=on') });

  terminal.type('j');
  await terminal.next('Reach is off. Press r');
  terminal.type('r');
  await terminal.next('reach is on');
  expect(await ranBy(() => terminal.type('\r'), 'Ran all')).toEqual(['a', 'b']);
  // A look at who is connected keeps what was recorded.
  terminal.type('j');
  await terminal.next('Reach is on. Press r');
  expect(await ranBy(() => project.edit('library.js', '=> 1', '=> 0'), 'left 1 test file alone')).toEqual([
    'a',
  ]);
  const stillFailing = /left 2 test files alone.*Still failing among them: 1/;
  expect(await ranBy(() => project.edit('library.js', '4', '5'), stillFailing)).toEqual([]);
  expect(await ranBy(() => terminal.type('a'), 'Ran all')).toEqual(['a', 'b']);
  expect(await ranBy(() => project.edit('library.js', '=> 2', '=> 1 + 1'), 'left 1 test file')).toEqual([
    'b',
  ]);
  expect(await ranBy(() => terminal.type('f'), 'Ran all')).toEqual(['a']);
});

test('the config turns it on, and a file that only a child process uses runs its test', async () => {
  const project = createProject(29, {
    ...FILES,
    'jest.config.js': `module.exports = require('jest-tether').withTether({}, { reach: true });`,
    'script.js': 'process.exit(0);',
    'child.test.js': `${RAN} test('t', () => { ran('child'); require('child_process').execFileSync('node', ['script.js']);
      require('fs').writeFileSync('output-' + Date.now() + '.json', '{}'); });`,
  });
  const terminal = await project.watch();
  await project.cli(['run']);
  project.takeRan();
  project.edit('script.js', '0', '1');
  await terminal.next(/FAIL.*child\.test\.js/);
  // What the test writes itself has not run it again.
  expect(project.takeRan()).toEqual(['child']);
});

test.each([
  [27, configs.runner(), 'It needs Jest 28 or later'],
  [30, configs.plugin(), "It needs `runner: 'jest-tether/runner'`"],
])('on Jest %i with %s, Jest selects as ever, and says why once', async (major, config, reason) => {
  const project = createProject(major, { ...FILES, 'jest.config.js': config });
  const terminal = await project.watch(['--watchAll'], { JEST_TETHER_REACH: 'on' });
  project.takeRan();
  project.edit('library.js', '3', '4');
  await terminal.nextRun();
  expect(project.takeRan().sort()).toEqual(['a', 'b']);
  expect(terminal.output.split(reason)).toHaveLength(2);
  const refused = await project.cli(['reach', 'library.js', '1']);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
});

test('a module that cannot be probed counts as a whole, and is named once', async () => {
  const library = `${FILES['library.js']}// ${'.'.repeat(1_000_000)}`;
  const project = createProject(30, {
    ...FILES,
    'library.js': library,
    'jest.config.js': configs.runner('transform: {}'),
  });
  const terminal = await project.watch(['--watchAll'], { JEST_TETHER_REACH: 'on' });
  project.takeRan();
  project.edit('library.js', '3', '4');
  await terminal.nextRun();
  expect(project.takeRan().sort()).toEqual(['a', 'b']);
  expect(terminal.output.split('Reach cannot follow the code of library.js')).toHaveLength(2);
});
