import fc from 'fast-check';
import { runInNewContext, runInThisContext } from 'node:vm';
import { LIMITS } from '../../protocol/limits';
import { valueText } from '../../features/values/worker/value-text';

test.each([
  ['[1, -0, "a\\n", 2n, null, , Symbol("s")]', '[1, -0, "a\\n", 2n, null, <empty>, Symbol(s)]'],
  ['new Map([[{ "a b": 1 }, new Set([1])]])', 'Map { { "a b": 1 } => Set { 1 } }'],
  [
    '[new Date(0), /a/g, new Number(1), () => {}, new Uint8Array(1)]',
    '[1970-01-01T00:00:00.000Z, /a/g, [Number 1], [Function (anonymous)], Uint8Array [0]]',
  ],
  ['Object.assign(new TypeError("no"), { code: 1 })', 'TypeError { message: "no", code: 1 }'],
  [
    'new (class { static get name() { throw 1; } get [Symbol.toStringTag]() { throw 1; } toString() { throw 1; } })',
    '{}',
  ],
  ['new Proxy({}, new Proxy({}, { get() { throw 1; } }))', '[Proxy]'],
  ['Object.create(new Proxy({}, new Proxy({}, { get() { throw 1; } })))', '{}'],
  ['Object.defineProperty([], 0, { get() { throw 1; } })', '[[Getter]]'],
])('%s prints without running any of its code', (source, text) => {
  expect(valueText(runInNewContext(`(${source})`))).toBe(text);
});

/** Node's own classes, as Jest hands them to a sandbox. `fail` stands for any code of the user's. */
function printedInSandbox(source: string): string {
  const calls: string[] = [];
  const classes = runInThisContext(
    '({ URL, URLSearchParams, Headers, Response, Blob, AbortSignal, DOMException, TextEncoder })',
  );
  const text = valueText(runInNewContext(source, { ...classes, fail: () => calls.push(source) }));
  expect(calls).toEqual([]);
  return text;
}

test.each([
  [
    'new URL("https://a.test/b?c=1")',
    /^URL { href: "https:..a.test.b.c=1", .*searchParams: URLSearchParams { ."c", "1". }/,
  ],
  ['new Headers({ a: "1" })', /^_?Headers { \["a", "1"\] }$/],
  ['new Response("", { status: 404 })', /status: 404, ok: false/],
  ['new Blob(["abc"])', /size: 3/],
  ['AbortSignal.abort("why")', /aborted: true, reason: "why"/],
  ['new DOMException("no", "AbortError")', /name: "AbortError", message: "no"/],
  ['new DataView(new Uint8Array([1, 2]).buffer)', /^DataView { buffer: ArrayBuffer \[1, 2\], byteLength: 2/],
  ['new WeakRef(globalThis.kept = { a: 1 })', /^WeakRef { { a: 1 } }$/],
  ['new Intl.NumberFormat("de")', /locale: "de"/],
  [
    'new Error("outer", { cause: new RangeError("inner") })',
    /^Error { message: "outer", cause: RangeError { message: "inner" } }$/,
  ],
  ['new AggregateError([1], "all")', /^AggregateError { message: "all", errors: \[1\] }$/],
  [
    'new (class Link extends URL { get href() { fail(); } get more() { fail(); } })("a:b")',
    /^Link { href: "a:b"/,
  ],
  [
    'new (class Own extends Headers { [Symbol.iterator]() { fail(); } entries() { fail(); } })({ a: "1" })',
    /"a", "1"/,
  ],
  ['new (class Own extends Headers { get [Symbol.toStringTag]() { fail(); } })()', /^Own {/],
  [
    'class A { get b() { fail(); } [Symbol.iterator]() { fail(); } }; Object.defineProperty(A.prototype, Symbol.toStringTag, { value: "A" }); new A()',
    /^A {}$/,
  ],
  ['Object.create(Object.defineProperty({ [Symbol.toStringTag]: "A" }, "b", { get: fail.bind() }))', /^{}$/],
  ['new Proxy(new URL("a:b"), { get: () => fail() })', /^\[Proxy\]$/],
  ['const { proxy, revoke } = Proxy.revocable([], {}); revoke(); proxy', /^\[Proxy\]$/],
  ['(function* () { fail(); })()', /{}$/],
])('%s shows its contents, and runs no code of the user', (source, pattern) => {
  expect(printedInSandbox(source)).toMatch(pattern);
});

test('an iterator is not used up by printing it', () => {
  const iterator = runInNewContext('new Set([1]).values()');
  valueText(iterator);
  expect([...iterator]).toEqual([1]);
});

test('any value is cut at the limit', () => {
  expect(valueText(Array(1e9))).toMatch(/^\[<empty>, .*…$/);
  const anything = fc.anything({
    withBigInt: true,
    withMap: true,
    withSet: true,
    withDate: true,
    withBoxedValues: true,
    withNullPrototype: true,
    withTypedArray: true,
  });
  const isShort = (value: unknown) => valueText(Array(500).fill(value)).length <= LIMITS.valueLength + 1;
  fc.assert(fc.property(anything, isShort), { seed: 1, numRuns: 200 });
});
