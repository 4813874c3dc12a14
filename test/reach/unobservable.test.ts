/** Code that looks at itself gets the same answers with probes as in stock Jest. */
import { stockVerdicts } from '../runner/watcher';
import { configs, createProject, type Files, RAN } from '../support/project';
import { recordAll } from './support';

/** Each function returns what it has seen of itself. None of them comes across a probe. */
const LOOKS = `const assert = require('assert');
const vm = require('vm');
const caught = (work) => { try { return work(); } catch (error) { return error.message; } };
const sample = (a) => { if (a) return a || 1; };
exports.asserts = () => caught(() => {
  const n = 1;
  assert(n % 2 === 0);
});
exports.formatter = () => {
  const [before, own] = [Error.prepareStackTrace, () => Error.prepareStackTrace === own];
  Error.prepareStackTrace = own;
  const seen = [Error.prepareStackTrace === own, new Error().stack];
  Error.prepareStackTrace = before;
  return [seen, Error.prepareStackTrace === before, Object.keys(Error)];
};
exports.subclass = () => { class A extends Error {} A.prepareStackTrace = () => 'own'; return new Error().stack === 'own'; };
exports.sites = () => { const before = Error.prepareStackTrace; Error.prepareStackTrace = (_, sites) => sites; const [site] = new Error().stack; Error.prepareStackTrace = before; return [site.constructor.name, Object.keys(site), site.getColumnNumber()]; };
exports.evaluated = () => vm.runInNewContext('eval(Function.prototype.toString.call(sample))(2)', { sample });
exports.compiled = () => vm.compileFunction('return Function.prototype.toString.call(a)', ['a'], { parsingContext: vm.createContext() })(sample);
exports.foreignStack = () => vm.runInNewContext('Error.prepareStackTrace = (_, sites) => sites.find((site) => /looks/.test(site.getFileName())).getColumnNumber(); new Error().stack');
exports.evalOrigin = () => { if (sample) return /looks.js:\\d+:\\d+/.exec(eval('new Error().stack')); };
exports.claimsAll = () => { const asked = []; with (new Proxy({}, { has: (_, name) => asked.push(name), get: () => 0 })) { if (a || b) c; (() => d)(); } return asked; };
exports.never = () => 'never';
`;

/** Each of these does come across probes, so its test file runs again without them. */
const SIGHTINGS = {
  assertion: `exports.look = () => { try { require('assert').ok(1 > 2 || 2 > 3); } catch (error) { return error.message; } };`,
  quotation: `exports.look = () => { try { new (class extends (() => 1) {})(); } catch (error) { return error.message; } };`,
};

const titled = (module: string) =>
  `${RAN} ran('${module}'); for (const [name, look] of Object.entries(require('./${module}'))) if (name !== 'never') test(name + ' ' + JSON.stringify(look()), () => {});`;

const FILES: Files = {
  'jest.config.js': configs.runner('transform: {}'),
  'looks.js': LOOKS,
  'looks.test.js': titled('looks'),
  ...Object.fromEntries(
    Object.entries(SIGHTINGS).flatMap(([name, source]) => [
      [`${name}.js`, `\n${source}\nexports.never = () => 0;`],
      [`${name}.test.js`, titled(name)],
    ]),
  ),
  'snapshot.test.js': `test('t', () => expect(require('./quotation').look()).toMatchSnapshot());`,
  'redefines.js': `
    exports.look = () => { Object.defineProperty(Error, 'prepareStackTrace', { value: (_, [site]) => site.getColumnNumber(), configurable: true }); const { stack } = new Error(); delete Error.prepareStackTrace; return stack; };`,
  'redefines.test.js': `test('t', () => expect(require('./redefines').look()).toBe(167));`,
};

test.each([29, 30])('code sees itself as in stock Jest %i', async (major) => {
  const project = createProject(major, FILES, { git: false });
  const watcher = await recordAll(project);
  const ours = await watcher.runOutdated();
  expect(project.takeRan().sort()).toEqual(['assertion', 'assertion', 'looks', 'quotation', 'quotation']);
  expect(ours['looks.test.js'][0]).toContain('assert(n % 2 === 0)');
  expect(ours['redefines.test.js']).toEqual(['t: passed']);
  expect(project.read('__snapshots__/snapshot.test.js.snap')).toContain('Class extends value () => 1 is');

  // The module that was seen runs without probes from now on, so nothing is claimed about its lines.
  await watcher.send(['assertion.test.js']);
  expect(project.takeRan()).toEqual(['assertion']);
  expect((await watcher.picture('assertion.js')).join()).not.toMatch(/unreached|passed/);
  expect((await watcher.picture('looks.js')).at(-2)).toMatch(/^unreached/);
  expect(ours).toEqual(await stockVerdicts(project));
  expect(await watcher.edit('assertion.js', '=> 0', '=> 1')).toEqual(['assertion']);
});
