/** The comparison of edits: which recorded runs a new version of a module outdates. */
import { isAffectedByEdit } from '../../features/reach/shared/edit';
import type { InstrumentedModule } from '../../features/reach/shared/instrumented-module';
import { loadProbed, instrumentedFrom } from './probed';

const SOURCE = `// The shop.
const RATE = 2;
exports.price = (n) => {
  const round = () => { return 10; };
  return n > 5 ? round() : n * RATE;
};
exports.tax = function tax(n) { return \`\${n}%\`; };
exports.Cart = class { size = 0; add() { return /a/; } };
exports.Box = class { side = 1; constructor() {} };
exports.open = ({ lid }) => lid;
function half(n, by = 2) { return Math.floor(n / by); }
exports.halve = (n) => half(n);
`;
const USES = {
  loads: () => {},
  price: ({ price }) => price(1),
  round: ({ price }) => price(9),
  tax: ({ tax }) => tax(1),
  add: ({ Cart }) => new Cart().add(),
  box: ({ Box }) => new Box(),
  open: ({ open }) => expect(open).toThrow(),
  halve: ({ halve }) => halve(1),
};
const EVERY = Object.keys(USES).join(' ');

function recordedRun(use: (exports: any) => unknown, lineSeen?: number): any {
  const { instrumented, module, recording, exports } = loadProbed(SOURCE);
  use(exports);
  if (lineSeen) recording.seen(module.insertions.variable, lineSeen);
  return { ...recording.hits()[0], instrumented };
}

function editOf(from: string, to: string): InstrumentedModule {
  expect(SOURCE).toContain(from);
  return instrumentedFrom(SOURCE.replace(from, () => to));
}

test.each([
  ['a comment', '// The shop.', '// Our shop.\n\n', ''],
  ['spaces and parentheses', 'n * RATE', '(n*RATE)', ''],
  ['an inner function', 'return 10', 'return 11', 'round'],
  ['an operator, also for a test that took the other branch', 'n * RATE', 'n + RATE', 'price round'],
  ['the text of a template', '}%', '} %', 'tax'],
  ['a regular expression', '/a/', '/a/g', 'add'],
  ['a number that becomes a string', 'return 10', "return '10'", 'round'],
  ['a constant of the module', 'RATE = 2', 'RATE = 3', 'price round'],
  ['a constant that becomes a call', 'RATE = 2', 'RATE = Number(2)', EVERY],
  ["a function's length", 'tax(n)', 'tax(n, m)', EVERY],
  ['parameters whose length stays', 'tax(n)', 'tax(n, m = 1)', 'tax'],
  ['a default', 'by = 2', 'by = 3', 'halve'],
  ['a parameter that can throw before the body is entered', '({ lid })', '(lid)', EVERY],
  ["a function's name", 'function tax', 'function vat', EVERY],
  ['a function that becomes async', '= (n) =>', '= async (n) =>', EVERY],
  ['a function that becomes strict', 'tax(n) {', "tax(n) { 'use strict';", EVERY],
  ['a field of a class that has no constructor', 'size = 0', 'size = 1', EVERY],
  ['a field of a class that has one', 'side = 1', 'side = 2; lid', 'box'],
  ['a static field', 'side = 1', 'side = 1; static lid = 1', EVERY],
  ['a new method', 'side = 1;', 'side = 1; close() {}', EVERY],
  ['a new function and a new constant', 'const RATE', 'function more() {}\nconst MORE = -1;\nconst RATE', ''],
  ['a new function that shadows a global', 'const RATE', 'function Math() {}\nconst RATE', 'halve'],
  ["a new constant that Jest's wrapper declares too", 'const RATE', 'const jest = 1;\nconst RATE', EVERY],
  ['a new export', 'const RATE', 'function more() {}\nexports.more = more;\nconst RATE', EVERY],
  ['a second function of one name', 'exports.halve', 'function half() {}\nexports.halve', 'halve'],
  ['a new `eval`, which can mention any name', 'return 10', 'return eval("10")', EVERY],
])('an edit of %s', (_, from, to, reached) => {
  const edit = editOf(from, to);
  const names = Object.entries(USES).flatMap(([name, use]) =>
    isAffectedByEdit(recordedRun(use), edit) ? name : [],
  );
  expect(names.join(' ')).toBe(reached);
});

test('a comment matters to a run that has seen a stack at or below it, or the text of a function', () => {
  const edit = editOf('exports.tax', '// Taxes.\nexports.tax');
  expect([6, 7, Infinity].map((line) => isAffectedByEdit(recordedRun(USES.loads, line), edit))).toEqual([
    false,
    true,
    true,
  ]);
});
