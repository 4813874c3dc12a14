import { manifest, stockProject } from '../launch/editor-side';
import { isAlive } from '../support/project';
import { openEditor, shows } from './support/editor';

const TEST = `const { price } = require('./price');
test('doubles', () => {
  const total = price(2);
  expect(total).toBe(4);
});
`;

test('marks follow typing without taking the focus, and a line shows its values', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'price.js':
      "exports.price = (amount) => {\n  const note = '``` [a](b) <b>' + amount;\n  return amount * 2;\n};\n",
    'price.test.js': TEST,
  });
  const editor = await openEditor(project, { settings: { 'jestTether.autoStart': true } });
  const { page, text } = editor;
  await editor.open('price.test.js');
  await shows(() => text.gutter(), { 2: '○' });
  await editor.command('Jest: Show Menu');
  await editor.pick(/Run Mode/);
  await editor.pick(/Live/);
  await shows(() => editor.status(), expect.stringContaining('live'));

  await text.insert(4, "console.log('saw', total);\nexpect(1).toBe(2);\n");
  await shows(() => text.gutter(), { 2: '✗' });
  await shows(async () => (await text.lines())[3], expect.stringContaining('saw 4'));
  expect(await page.locator('.part.panel:visible, .zone-widget').count()).toBe(0);
  // The keys still go to the text.
  await page.keyboard.insertText('(');
  await shows(() => editor.status(), expect.stringContaining('0 passed, 0 failed, 1 outdated'));
  await editor.command('File: Revert File');
  await text.insert(4, '// A remark.\n');
  await shows(() => text.gutter(), { 2: '✓' });

  await editor.open('price.js');
  await text.goTo(2, 4);
  await editor.command('Jest: Show Values');
  const beside = () =>
    text.locator
      .locator('.view-line span[class*=TextEditorDecorationType]')
      .evaluateAll((spans) => spans.map((span) => getComputedStyle(span, '::after').content).join());
  await shows(beside, expect.stringContaining('note = \\"``` [a](b) <b>2'));
  await text.hover(2, 4, /note.=."```.\[a\]\(b\).<b>2"/);
  await editor.screenshot('values');
  await page.keyboard.press('Escape');
  await text.insert(2, ' ');
  await shows(beside, '');
  expect(project.read('price.test.js')).toBe(TEST);
});

test('a saved endless loop ends when it is mended, and leaves no error behind', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'price.js': 'exports.price = (amount) => {\n  return amount * 2;\n};\n',
    'price.test.js': TEST,
  });
  const latch = project.latch();
  const loop = `require('fs').writeFileSync(${JSON.stringify(`${project.scratch}/latch.reached`)}, String(process.pid)); while (true) {}\n`;
  const settings = {
    'jestTether.autoStart': true,
    'jestTether.runMode': 'live',
    'jestTether.liveTimeout': 2,
  };
  const editor = await openEditor(project, { settings });
  const { text, tests } = editor;
  await editor.open('price.test.js');
  await shows(() => text.gutter(), { 2: '○' });
  await text.clickGutter(2);
  await shows(() => text.gutter(), { 2: '✓' });

  await editor.open('price.js');
  for (const stopsByHand of [false, true]) {
    await text.insert(2, loop);
    await shows(() => tests.tree(), expect.stringContaining('! price.test.js'));
    latch.close();
    await text.goTo(2);
    await text.save();
    const worker = await latch.reached();
    if (stopsByHand) await editor.command('Jest: Stop Run');
    await text.insert(2, '// ');
    await text.save();
    await shows(() => tests.tree(), '✓ price.test.js\n  ✓ doubles');
    await shows(() => editor.status(), expect.stringContaining('1 passed, 0 failed'));
    expect(isAlive(worker)).toBe(false);
  }
});
