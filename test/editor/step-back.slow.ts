import { manifest, stockProject } from '../launch/editor-side';
import { openEditor, shows, textsOf } from './support/editor';

const PRICE = `exports.price = (order) => {
  let cents = 0;
  for (const item of order.items) {
    cents += item.cents;
  }
  order.items.length = 0;
  return cents;
};
`;

const TEST = `const { price } = require('./price');
test('adds up', () => {
  const order = { items: [{ cents: 2 }, { cents: 3 }] };
  const total = price(order);
  expect(total).toBe(6);
});
`;

test('a test is stepped through backwards, from its gutter, its failure and a line, on unsaved text too', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'price.js': PRICE,
    'price.test.js': TEST,
  });
  const settings = { 'jestTether.autoStart': true };
  const editor = await openEditor(project, { settings });
  const { page, text } = editor;
  const pausedAt = async () => {
    const frame = page.locator('.debug-call-stack .stack-frame').first();
    return (await textsOf(frame.locator('.file-name, .line-number'))).join(':').replace(/:\d+$/, '');
  };
  const variables = page.locator('.debug-variables .monaco-list-row');
  const showsVariable = (row: RegExp) =>
    shows(() => textsOf(variables), expect.arrayContaining([expect.stringMatching(row)]));
  const press = async (name: RegExp, place?: string) => {
    await page.locator('.debug-toolbar').getByRole('button', { name }).first().click();
    if (place) await shows(pausedAt, place);
    else await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  };

  await editor.open('price.test.js');
  await shows(() => text.gutter(), { 2: '○' });
  await text.gutterMenu(2, 'Step Back Through Test');
  await shows(pausedAt, 'price.test.js:5');
  await shows(() => textsOf(page.locator('.exception-widget')), [expect.stringContaining('Received: 5')]);
  await showsVariable(/^order ?[:=] ?\{ items: \[\] \}/);
  await editor.screenshot('step-back-failure');
  await press(/^Step Back/, 'price.test.js:4');
  await showsVariable(/^order ?[:=] ?\{ items: \[\{ cents: 2 \}, \{ cents: 3 \}\] \}/);
  await press(/^Step Into/, 'price.js:2');
  await text.clickMargin(7);
  await press(/^Continue/, 'price.js:7');
  await showsVariable(/^cents ?[:=] ?5/);
  await variables.filter({ hasText: /^cents/ }).click({ button: 'right' });
  await editor.menu('Break on Value Change');
  await shows(() => textsOf(page.locator('.debug-breakpoints .name')), expect.arrayContaining(['cents']));
  await press(/^Reverse/, 'price.js:4');
  await showsVariable(/^cents ?[:=] ?2/);
  await editor.screenshot('step-back');
  await press(/^Stop/);
  await editor.open('price.test.js');
  await shows(() => text.gutter(), { 2: '○' });

  await text.clickGutter(2);
  await shows(() => text.gutter(), { 2: '✗' });
  await editor.open('price.js');
  await (await text.hover(4, 6, 'A failing test reaches')).getByText('Step Back').click();
  await shows(pausedAt, 'price.test.js:5');
  await press(/^Stop/);

  await editor.open('price.js');
  await text.insert(7, 'cents *= 10;\n');
  await editor.open('price.test.js');
  await text.gutterMenu(2, 'Peek Error');
  await page.locator('.test-output-peek').getByText('Step Back Through Test').click();
  await showsVariable(/^total ?[:=] ?50/);
  await editor.open('price.js');
  await text.insert(8, 'cents += 1;\n');
  await page
    .locator('.debug-toolbar')
    .getByRole('button', { name: /^Restart/ })
    .click();
  await showsVariable(/^total ?[:=] ?51/);
  expect(project.read('price.js')).toBe(PRICE);
});
