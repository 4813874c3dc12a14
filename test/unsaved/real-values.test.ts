/** The values that `value` shows are those of the real run, and it says so where they may not be. */
import { recordAll } from '../reach/support';
import { configs, createProject, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';

/** Like Angular's compiler, it acts on a field only if its value is a plain call. It also drops one declaration. */
const PLUGIN = `module.exports = ({ types }) => ({ visitor: {
  ClassProperty({ node: { key, value } }) { if (value?.callee?.name === 'input') value.arguments.push(types.stringLiteral(key.name)); },
  VariableDeclarator(path) { if (path.node.id.name === 'dropped') path.remove(); },
} });`;

const LIBRARY = `const input = (initial, alias) => [initial, alias];
exports.items = [];
exports.count = () => { const count = exports.items.length; return count; };
exports.Box = class { size = input(1); };
exports.self = () => { const seen = [/teth[e]r/.test(exports.self), /library.js:[\\d:]+/.exec(new Error().stack)[0]]; return seen; };
exports.pass = (value) => value;
exports.drop = () => { const dropped = 1, kept = 2; };
exports.flip = () => { const file = process.env.SCRATCH + '/flip', fs = require('fs'), isFirst = !fs.existsSync(file); fs.writeFileSync(file, ''); return isFirst; };
exports.loop = () => { let last; for (let turn = 0; turn < 2e6; turn++) last = turn; };`;

const TESTS = `${RAN} const library = require('./library');
test('fills', () => { library.items.push(1); });
test('counts', () => expect(library.count()).toBe(1));
test('box', () => expect(new library.Box().size).toEqual([1, 'size']));
test('self', () => { const own = library.self(); expect(own[0]).toMatchInlineSnapshot(\`false\`); });
test('drop', () => library.drop());
test('loop', () => library.loop());
test('loop again', () => library.loop());
test('flip', () => { ran('flip'); expect(library.flip()).toBe(true); });`;

const DOM_TESTS = `/** @jest-environment jsdom */ ${RAN}
test('dom', () => {
  customElements.define('x-own', class extends HTMLElement { get outerHTML() { ran('getter'); } });
  document.body.innerHTML = '<form class="a b" data-c="1"><x-own>text</x-own></form>';
  const form = document.querySelector('form');
  const own = form.firstChild;
  for (const value of [form, own, own.firstChild, form.childNodes, form.classList, new URL('a:b')]) require('./library').pass(value);
});`;

mainlyOn(30).test('values are those of the real run, on Jest %i', async (major) => {
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner(
        `transform: { '\\\\.js$': ['babel-jest', { plugins: ['./plugin.cjs'] }] }`,
      ),
      'plugin.cjs': PLUGIN,
      'library.js': LIBRARY,
      'a.test.js': TESTS,
      'dom.test.js': DOM_TESTS,
    },
    { git: false },
  );
  const { jest } = await recordAll(project);
  const at = async (line: number, name = 'library.js') => {
    const {
      values,
      warnings = [],
      error,
    } = await jest.send({ type: 'value', file: project.path(name), line }).reply;
    expect(error).toBeUndefined();
    return [
      ...values!.flatMap(({ titles, name, text }) => (titles[0] ? `${titles[0]}: ${name} ${text}` : [])),
      ...warnings,
    ];
  };
  const place = `library.js:5:${LIBRARY.split('\n')[4].indexOf('new Error') + 1}`;
  project.takeRan();
  expect(await at(3)).toEqual(['counts: count 1', 'counts: return 1']);
  expect(await at(5)).toContain(`self: seen [false, "${place}"]`);
  expect((await at(6)).filter((each) => each.startsWith('dom: value'))).toEqual([
    'dom: value <form class="a b" data-c="1"><x-own>text</x-own></form>',
    'dom: value <x-own>text</x-own>',
    'dom: value [Text "text"]',
    'dom: value NodeList { <x-own>text</x-own> }',
    'dom: value DOMTokenList { "a", "b" }',
    expect.stringContaining('URL { href: "a:b"'),
  ]);
  expect(await at(7)).toEqual([
    'drop: kept 2',
    expect.stringMatching(/no value can be shown for dropped on line 7/),
  ]);
  expect((await at(9)).filter((each) => each.endsWith('last 19'))).toEqual([
    'loop: last 19',
    'loop again: last 19',
  ]);
  expect(project.takeRan()).toEqual([]);

  expect(await at(4)).toContain('box: size [1, "size"]');
  const flipped =
    'The values from a.test.js may differ from those of the real run: "flip" failed here but passed in the real run.';
  expect((await at(8)).slice(-2)).toEqual(['flip: return false', flipped]);
  expect(await at(5, 'a.test.js')).toEqual([`self: own [false, "${place}"]`, flipped]);
});
