import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { configs, createProject, RAN } from '../support/project';
import { openEditor, shows } from './support/editor';
import { picture } from './support/test-explorer';

test('a workspace has a tree for each folder: one with projects, and one whose Jest sees other paths', async () => {
  const shop = createProject(30, {
    'jest.config.js': configs.runner(
      `projects: ['node', 'web'].map((displayName) => ({ displayName, globals: { TARGET: displayName } }))`,
    ),
    'both.test.js': `${RAN}\ntest('is on node', () => { ran(TARGET); expect(TARGET).toBe('node'); });`,
  });
  const inside = createProject(29, { 'far.test.js': `test('far', () => {\n  expect(1).toBe(2);\n});` });
  const outside = join(inside.scratch, 'outside');
  cpSync(inside.path('far.test.js'), join(outside, 'far.test.js'));
  const settings = { 'jestTether.socketFolder': '../sockets', 'jestTether.pathMap': { [inside.root]: '.' } };
  const folders = [
    { name: 'shop', path: shop.root },
    { name: 'box', path: outside },
  ];
  shop.write({ 'all.code-workspace': JSON.stringify({ folders }) });
  await Promise.all([shop.watch(), inside.watch()]);
  const editor = await openEditor({ root: shop.path('all.code-workspace'), env: shop.env });
  const { tests } = editor;
  await shows(() => tests.tree(), expect.stringContaining('is on node'));

  // The settings take effect without a reload.
  inside.write({ 'settings.json': JSON.stringify(settings) });
  cpSync(inside.path('settings.json'), join(outside, '.vscode', 'settings.json'));
  await shows(() => tests.tree(), expect.stringContaining('○ far'));

  await tests.menu('is on node', 'Execute Using Profile...', 1);
  await shows(
    async () => (await editor.choices()).filter((choice) => choice.startsWith('Run')),
    [expect.stringMatching(/^Run(?! web)/), expect.stringMatching(/^Run web/)],
  );
  await editor.pick('Run web');
  await shows(() => tests.tree(), expect.stringContaining('✗ web'));
  expect(shop.takeRan()).toEqual(['web']);

  await tests.view.hover();
  await editor.press(/^Run Tests/);
  await shows(
    () => tests.tree(),
    picture(`
      ✗ Jest (box)
        ✗ far.test.js
          ✗ far
      ✗ Jest (shop)
        ✓ node
          ✓ both.test.js
            ✓ is on node
        ✗ web
          ✗ both.test.js
            ✗ is on node
    `),
  );
  await shows(
    () => editor.problems(),
    [expect.stringMatching(/^both.test.js:2 /), expect.stringMatching(/^far.test.js:2 /)],
  );
  await editor.open('far.test.js');
  await shows(() => editor.text.gutter(), { 1: '✗' });

  await tests.filter('@jestTether-shop:project:web ');
  await shows(() => tests.tree(), expect.not.stringMatching(/✓ node|far/));
  expect(await tests.tree()).toContain('✗ is on node');
});
