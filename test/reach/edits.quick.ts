/** The comparison of edits: which recorded runs a new version of a module outdates. */
import { ModuleEdit } from '../../watch-plugin/reach/edit';
import { loadProbed, PATH, shapeFrom } from './probed';

const SOURCE = `// The shop.
const RATE = 2;
exports.price = (n) => {
  const round = () => { return 10; };
  return n > 5 ? round() : n * RATE;
};
exports.tax = function tax(n) { return \`\${n}%\`; };
exports.Cart = class { size = 0; add() { return /a/; } };
`;
const USES = {
  loads: () => {},
  price: ({ price }) => price(1),
  round: ({ price }) => price(9),
  tax: ({ tax }) => tax(1),
  add: ({ Cart }) => new Cart().add(),
};
const EVERY = Object.keys(USES).join(' ');

function recordedRun(use: (exports: any) => unknown, lineSeen?: number): any {
  const { shape, module, recording, exports } = loadProbed(SOURCE);
  use(exports);
  if (lineSeen) recording.seen(module.insertions.variable, lineSeen);
  return { modules: [{ ...recording.hits()[0], shape }] };
}

function editOf(from: string, to: string): ModuleEdit {
  expect(SOURCE).toContain(from);
  return new ModuleEdit(PATH, [shapeFrom(SOURCE.replace(from, () => to))]);
}

test.each([
  ['a comment', '// The shop.', '// Our shop.\n\n', ''],
  ['spaces and parentheses', 'n * RATE', '(n*RATE)', ''],
  ['an inner function', 'return 10', 'return 11', 'round'],
  ['an operator, also for a test that took the other branch', 'n * RATE', 'n + RATE', 'price round'],
  ['the text of a template', '}%', '} %', 'tax'],
  ['a regular expression', '/a/', '/a/g', 'add'],
  ['a number that becomes a string', 'return 10', "return '10'", 'round'],
  ['a constant of the module', 'RATE = 2', 'RATE = 3', EVERY],
  ["a function's parameters", 'tax(n)', 'tax(n, m)', EVERY],
  ["a function's name", 'function tax', 'function vat', EVERY],
  ['a function that becomes async', '= (n) =>', '= async (n) =>', EVERY],
  ['a function that becomes strict', 'tax(n) {', "tax(n) { 'use strict';", EVERY],
  ['a field of a class', 'size = 0', 'size = 1', EVERY],
  ['a new function', 'const RATE', 'function more() {}\nconst RATE', EVERY],
])('an edit of %s', (_, from, to, reached) => {
  const edit = editOf(from, to);
  const names = Object.entries(USES).flatMap(([name, use]) => (edit.reaches(recordedRun(use)) ? name : []));
  expect(names.join(' ')).toBe(reached);
});

test('a comment matters to a run that has seen a stack at or below it, or the text of a function', () => {
  const edit = editOf('exports.tax', '// Taxes.\nexports.tax');
  expect([6, 7, Infinity].map((line) => edit.reaches(recordedRun(USES.loads, line)))).toEqual([
    false,
    true,
    true,
  ]);
});

test('a module that no longer compiles reaches whoever loaded it, and nobody else', () => {
  expect(new ModuleEdit(PATH, []).reaches(recordedRun(USES.loads))).toBe(true);
  expect(new ModuleEdit('/project/other.js', []).reaches(recordedRun(USES.loads))).toBe(false);
});
