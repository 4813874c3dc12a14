/** What VS Code's own chat tools report. A second extension calls them, as a chat would. */
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, stockProject } from '../launch/editor-side';
import { until } from '../support/until';
import { clickIfThere } from './support/click';
import { openEditor, shows } from './support/editor';
import { packExtension } from './support/pack-extension';

const CALLER = `const fs = require('fs'), { lm } = require('vscode'), at = (name) => process.env.SCRATCH + '/' + name;
exports.activate = () => void setInterval(async () => {
  if (!fs.existsSync(at('call'))) return;
  const [name, input] = JSON.parse(fs.readFileSync(at('call'), 'utf8'));
  fs.rmSync(at('call'));
  const tool = lm.tools.find((each) => each.name.endsWith(name))?.name ?? name;
  const text = await lm.invokeTool(tool, { input }).then(({ content }) => content.map(({ value }) => value).join(''), String);
  fs.writeFileSync(at('answer.new'), text);
  fs.renameSync(at('answer.new'), at('answer'));
}, 20);`;

const TESTS = `describe('cart', () => {
  test('adds', () => expect(1).toBe(1));
  test('fails', () => expect(1).toBe(2));
});
`;

test('runTests and testFailure give a true account from a fresh window on, and the MCP server starts', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'jest.config.js': 'throw new Error("no config today");',
    'src/cart.test.js': TESTS,
    'src/other.test.js': "test('other', () => {});",
  });
  const editor = await openEditor(project, {
    settings: { 'chat.disableAIFeatures': false, 'jestTether.autoStart': true },
    extensions: [await packExtension(project.scratch, CALLER)],
  });
  const at = (name: string) => join(project.scratch, name);
  const call = async (name: string, input = {}) => {
    rmSync(at('answer'), { force: true });
    writeFileSync(at('call.new'), JSON.stringify([name, input]));
    renameSync(at('call.new'), at('call'));
    const consent = editor.page
      .locator('.monaco-dialog-box .monaco-button')
      .getByText(/^(Yes|Allow|Trust)$/)
      .first();
    await until(async () => {
      if (await consent.isVisible()) await clickIfThere(consent);
      return existsSync(at('answer'));
    });
    return readFileSync(at('answer'), 'utf8');
  };
  // The tool takes an absolute path as one on the window's machine, and a window in a browser is always remote.
  const files = ['src/cart.test.js'];
  const FAILURE = '<testFailure name="fails" path="src > cart.test.js > cart">';
  const failuresIn = (text: string) => text.match(/<testFailure.*/g);

  // The window looks for test files just after it has opened.
  await shows(
    () => call('runTests', { files }),
    expect.stringMatching(/^<summary passed=0 failed=1 \/>[^]*no config today/),
  );
  expect(await call('testFailure')).toContain('no config today');

  project.write({ 'jest.config.js': 'module.exports = {};' });
  const whole = await call('runTests', { files });
  expect([whole.split('\n')[0], failuresIn(whole)]).toEqual(['<summary passed=1 failed=1 />', [FAILURE]]);
  expect(await call('runTests', { files, testNames: ['adds'] })).toBe('<summary passed=1 failed=0 />\n');

  await editor.open('src/cart.test.js');
  await shows(() => editor.text.gutter(), { 1: '✗', 2: '✓', 3: '✗' });
  await shows(async () => failuresIn(await call('testFailure')), [FAILURE]);
  await editor.reload();
  await shows(() => editor.text.gutter(), { 1: '✗', 2: '✓', 3: '✗' });
  await shows(async () => failuresIn(await call('testFailure')), [FAILURE]);

  await editor.command('MCP: List Servers');
  await editor.pick(/jest-tether/);
  await editor.pick('Start Server');
  // VS Code gives the model the structured content in place of the text.
  await shows(() => call('_check'), expect.stringMatching(/"passed":2,"failed":1.*cart fails.*Received: 1/));
});
