/** What a new worker runs ahead of the first real file, so that Jest's framework is loaded and compiled. */
interface Globals {
  test?: (title: string, body: () => void) => void;
  expect?: (value: unknown) => { toEqual(other: unknown): void };
}

// Absent with `injectGlobals: false`.
const { test, expect } = globalThis as Globals;
test?.('warms up', () => expect?.({ warm: true }).toEqual({ warm: true }));

export {};
