import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, noting, stockProject } from '../launch/editor-side';
import { configs, createProject, RAN } from '../support/project';
import { picture } from '../workspace/support/shows';
import { openEditor, shows } from './support/editor';

test('each folder of a workspace has its own tree, settings and Jests', async () => {
  const pack = (name: string) => ({
    [`mono/packages/${name}/package.json`]: manifest({ scripts: { test: 'jest' } }),
    [`mono/packages/${name}/${name}.test.js`]: noting(name),
  });
  // The editor starts these Jests: `mono` has packages, `old` has vscode-jest's settings, and `off` is switched off.
  const project = stockProject(29, {
    'mono/package.json': manifest({ workspaces: ['packages/*'] }),
    ...pack('api'),
    ...pack('web'),
    'old/.vscode/settings.json': manifest({
      'jest.rootPath': 'app',
      'jest.nodeEnv': { FROM: 'vscode-jest' },
    }),
    'old/app/jest.config.js': configs.stock(),
    'old/app/old.test.js': noting('old', 'ran(process.env.FROM);'),
    'off/jest.config.js': configs.stock(),
    'off/off.test.js': noting('off'),
  });
  // These two run in terminals: `shop` has projects, and the Jest of `box` sees other paths than the editor does.
  const shop = createProject(30, {
    'jest.config.js': configs.runner(
      `projects: ['node', 'dom'].map((displayName) => ({ displayName, globals: { TARGET: displayName } }))`,
    ),
    'both.test.js': `${RAN}\ntest('is on node', () => { ran(TARGET); expect(TARGET).toBe('node'); });`,
  });
  const inside = createProject(29, { 'far.test.js': `test('far', () => {\n  expect(1).toBe(2);\n});` });
  const box = join(inside.scratch, 'box');
  cpSync(inside.path('far.test.js'), join(box, 'far.test.js'));
  project.write({
    'all.code-workspace': manifest({
      folders: [...['mono', 'old', 'off', box].map((path) => ({ path })), { name: 'shop', path: shop.root }],
      settings: { 'jest.disabledWorkspaceFolders': ['off'], 'jestTether.maxWatchers': 2 },
    }),
  });
  await Promise.all([shop.watch(['--watch'], { JEST_TETHER_DIR: project.socketFolder }), inside.watch()]);
  const observer = await project.connect();
  const roots = () =>
    observer.processes.map(({ info }) => info.rootDir.slice(project.root.length + 1)).sort();
  const editor = await openEditor(
    { root: project.path('all.code-workspace'), env: project.env },
    { settings: { 'jestTether.autoStart': undefined }, viewport: { width: 1400, height: 1100 } },
  );
  const { tests } = editor;

  // Packages start as they are needed.
  await shows(() => editor.status(), 'Jest: watching');
  expect(roots()).toEqual([]);
  await tests.show();
  await shows(roots, ['old/app']);
  // `packages` is an only child, and so unfolds by itself.
  await tests.row('web').locator('.monaco-tl-twistie').click();
  await tests.row('web.test.js').waitFor();
  expect(roots()).toEqual(['mono/packages/web', 'old/app']);

  // The settings take effect without a reload.
  const settings = { 'jestTether.socketFolder': '../sockets', 'jestTether.pathMap': { [inside.root]: '.' } };
  inside.write({ 'settings.json': manifest(settings) });
  cpSync(inside.path('settings.json'), join(box, '.vscode', 'settings.json'));
  const tree = async () => (await tests.tree()).replaceAll(' (outdated)', '');
  await shows(tree, expect.stringMatching(/○ far\n.*○ api\n.*○ is on node.*○ is on node/s));

  await tests.menu('is on node', 'Execute Using Profile...');
  await shows(
    async () => (await editor.choices()).filter((choice) => choice.startsWith('Run')),
    [expect.stringMatching(/^Run(?! dom)/), expect.stringMatching(/^Run dom/)],
  );
  await editor.pick('Run dom');
  await shows(() => editor.status(), expect.stringContaining('watching, 0 passed, 1 failed'));
  expect(shop.takeRan()).toEqual(['dom']);

  await editor.command('Jest: Run All');
  await shows(() => editor.status(), expect.stringContaining('watching, 3 passed, 2 failed, 1 outdated'));
  expect(project.takeRan().sort()).toEqual(['api', 'old', 'vscode-jest', 'web']);
  expect(roots()).toHaveLength(2);
  await shows(
    tree,
    picture(`
      ✗ Jest (box)
        ✗ far.test.js
          ✗ far
      ✓ Jest (mono)
        ✓ packages
          ✓ api
            ✓ api.test.js
              ✓ api
          ✓ web
            ✓ web.test.js
              ✓ web
      ✓ Jest (old)
        ✓ app
          ✓ old.test.js
            ✓ old
      ✗ Jest (shop)
        ✗ dom
          ✗ both.test.js
            ✗ is on node
        ✓ node
          ✓ both.test.js
            ✓ is on node
    `),
  );
  await shows(
    () => editor.problems(),
    [expect.stringMatching(/^both.test.js:2 /), expect.stringMatching(/^far.test.js:2 /)],
  );
  await editor.open('far.test.js');
  await shows(() => editor.text.gutter(), { 1: '✗' });
  await editor.screenshot('multi-root');
  await tests.filter('@jestTether-shop:project:dom ');
  await shows(tree, expect.stringMatching(/^(✗ Jest \(shop\)\n)? *✗ dom\n +✗ both.test.js\n +✗ is on node$/));

  await editor.command('Jest: Set Up...');
  const answers = [
    'mono',
    'Workspaces or several configs',
    /Try them/,
    'With the same command',
    /^No, leave/,
  ];
  for (const answer of answers) await editor.pick(answer);
  await shows(() => JSON.parse(project.read('mono/.vscode/settings.json')), {
    'jestTether.setups': ['packages/api', 'packages/web'].map((cwd) => ({
      name: cwd,
      command: 'npm test --',
      cwd,
    })),
  });
  await shows(() => editor.notifications(), []);
});
