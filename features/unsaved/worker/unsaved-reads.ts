/** Makes Jest and the tests read the unsaved text in place of the files on disk. */
import fs from 'node:fs';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import url from 'node:url';
import { around } from '../../../common/patch';
import type { JestPackages } from '../../../runner/jest-packages';
import { reportUse } from '../../records/observer/file-system';

// These functions are saved now, because a test may spy on them.
// eslint-disable-next-line @typescript-eslint/unbound-method -- it uses no `this`
const { resolve } = path;
const { fileURLToPath } = url;
const { setImmediate } = globalThis;

let texts: Map<string, string> | undefined;

/** Call before Jest is loaded, because each of Jest's modules keeps its own copy of the functions of graceful-fs. */
export function prepareUnsavedReads(jest: JestPackages): void {
  const copies = [jest.require, createRequire(jest.require.resolve('jest-runtime'))].map(
    (load) => load('graceful-fs') as typeof fs,
  );
  for (const copy of new Set(copies))
    around(copy, 'readFileSync', (proceed, args) => contentOf(args) ?? proceed());
}

/** Makes every later read of one of these paths return its unsaved text. */
export function readUnsaved(byPath: Record<string, string>): void {
  replaceUnsaved(byPath);
  around(fs, 'readFileSync', (proceed, args) => contentOf(args) ?? proceed());
  around(fs.promises, 'readFile', (proceed, args) => {
    const content = contentOf(args);
    return content === undefined ? proceed() : Promise.resolve(content);
  });
  around(fs, 'readFile', (proceed, args) => {
    const [content, done] = [contentOf(args), args.at(-1)];
    if (content === undefined || typeof done !== 'function') return proceed();
    return void setImmediate(done as (error: null, content: unknown) => void, null, content);
  });
  syncBuiltinESMExports();
}

/** Replaces the texts that `readUnsaved` was given. */
export function replaceUnsaved(byPath: Record<string, string>): void {
  texts = new Map(Object.entries(byPath));
}

function contentOf([target, options]: unknown[]): string | Buffer | undefined {
  if (!texts) return undefined;
  const isUrl = (target as Partial<URL> | undefined)?.href?.startsWith('file:///');
  const file = isUrl ? fileURLToPath((target as URL).href) : typeof target === 'string' && resolve(target);
  const text = file ? texts.get(file) : undefined;
  if (!file || text === undefined) return undefined;
  reportUse('content', file);
  const encoding =
    typeof options === 'string' ? options : (options as { encoding?: string } | null)?.encoding;
  return encoding ? Buffer.from(text).toString(encoding as BufferEncoding) : Buffer.from(text);
}
