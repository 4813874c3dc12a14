/**
 * The source of a module that changes whatever outlives a test's sandbox. It has no list of such things: it walks the
 * sandbox's globals, Node's own, `process` and every built-in module, and picks about one property in 40 by the seed.
 * It exports what earlier vandals have left.
 */
export const vandal = (seed: number) => `
const { builtinModules } = require('module');
const { createHash } = require('crypto');
const real = Buffer.constructor('return globalThis')();
const MARK = 'vandalised', FRACTION = 1 / 1024, SUFFIX = '\\u200b';
const isObject = (value) => Object(value) === value;
const attempt = (action) => { try { return action(); } catch {} };

// These warn as they load, or change the process for good.
const quiet = builtinModules.filter((name) => !/^(_|sys$|wasi$|domain$|repl$|trace_events$|punycode$)/.test(name));
const found = new Map([[globalThis, 'sandbox'], [real, 'global'], [real.process, 'process']]);
for (const name of quiet) found.set(require(name), name);
const properties = [];
for (const [owner, path] of found) {
  const depth = path.split('.').length;
  const visit = (value, name) => depth < 5 && isObject(value) && !found.has(value) && found.set(value, path + '.' + name);
  visit(Object.getPrototypeOf(owner), '[[prototype]]');
  for (const [name, { value, get, writable, set }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
    // Node's lazy globals and settings are getters. The module tree is Jest's own code.
    if (/^(mainModule|stdin|_)/.test(name)) continue;
    const current = get && depth === 1 ? attempt(() => owner[name]) : value;
    if (writable || (set && depth === 1)) properties.push({ owner, name, value: current, path: path + '.' + name });
    visit(current, name);
  }
}

const isChanged = (value) =>
  typeof value === 'number' ? value % 1 === FRACTION : typeof value === 'string' ? value.endsWith(SUFFIX) : false;
const inherited = [
  ...[...found].filter(([object]) => Object.hasOwn(object, MARK)).map(([, path]) => path),
  ...properties.filter(({ value }) => isChanged(value)).map(({ path }) => path),
];

const picked = properties.filter(({ path }) => createHash('md5').update('${seed}' + path).digest().readUInt16LE() % 40 === 0);
afterAll(() => {
  for (const { owner, name, value } of picked) {
    attempt(() => {
      if (Number.isInteger(value) && name !== 'length') owner[name] = value + FRACTION;
      else if (typeof value === 'string') owner[name] = value + SUFFIX;
      else if (typeof value === 'function' && !value.prototype) owner[name] = Object.assign(function (...args) { return Reflect.apply(value, this, args); }, { [MARK]: true });
      else if (isObject(value)) Object.defineProperty(value, MARK, { value: true, configurable: true });
    });
  }
});
module.exports = 'seed ${seed}, picked many: ' + (picked.length > 50) + ', inherited: ' + inherited.join();
`;
