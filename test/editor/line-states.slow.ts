import { manifest, stockProject } from '../launch/editor-side';
import { RAN } from '../support/project';
import { openEditor, shows } from './support/editor';
import { followRuns } from './support/runs';

const SOURCE = `exports.price = (amount) => {
  if (amount < 0) {
    throw new Error('negative');
  }
  return amount * 2;
};
exports.tax = (amount) => {
  return amount / 10;
};
`;
const TITLE = 'doubles (a) [b](command:x) $(bug) **c**';

test('each line shows its state and its tests, and still takes a breakpoint', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'src/shop/price.js': SOURCE,
    'src/shop/price.test.js': `${RAN} const { price, tax } = require('./price');
test('${TITLE}', () => { ran('doubles'); expect(price(1)).toBe(2); tax(1); });
test('taxes', () => { ran('taxes'); expect(tax(10)).toBe(2); });`,
  });
  const editor = await openEditor(project, { settings: { 'jestTether.runMode': 'on-save' } });
  const { page, text, tests } = editor;
  const { ranBy } = await followRuns(project, editor);
  await editor.open('src/shop/price.js');
  await ranBy(() => editor.command('Jest: Run All'));
  await shows(() => text.bars(), {
    1: 'solid',
    2: 'dashed',
    3: 'dotted',
    5: 'solid',
    7: 'double',
    8: 'double',
  });

  // The first view of the tree leads through folders that are only children.
  await shows(() => tests.tree({ expand: false }), expect.stringContaining('taxes'));

  await text.insert(5, '// A remark.\n\n+');
  const moved = { 1: 'solid', 2: 'dashed', 3: 'dotted', 5: 'faded solid', 9: 'double', 10: 'double' };
  await shows(() => text.bars(), moved);
  await editor.command('File: Revert File');

  await text.clickMargin(8);
  await text.locator.locator('.codicon-debug-breakpoint').waitFor();
  const openHover = () => text.hover(8, 4, 'A failing test reaches this line');
  const hover = await openHover();
  await shows(
    async () =>
      (await hover.innerText())
        .replaceAll('\u00a0', ' ')
        .split('\n')
        .flatMap((line) => line.split('Step Back ')[1] ?? []),
    ['taxes · src/shop/price.test.js', `${TITLE} · src/shop/price.test.js`],
  );
  await editor.screenshot('line-states');
  expect(await ranBy(() => hover.getByText('Run', { exact: true }).nth(1).click())).toEqual(['doubles']);

  await openHover();
  await hover.getByText('Debug', { exact: true }).first().click();
  await page.locator('.debug-top-stack-frame-line').waitFor();
  await editor.command('Debug: Continue');

  await editor.command('Preferences: Toggle between Light/Dark Themes');
  await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  await editor.screenshot('line-states-other-theme');
  await editor.command('Jest: Toggle Line States');
  await shows(() => text.bars(), {});
});
