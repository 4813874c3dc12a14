import { readFile } from 'node:fs/promises';
import type { Outline } from '../../workspace/outline/outline';

/** Most commands never need the parser, so it is loaded late. */
export async function outlineOfFile(file: string): Promise<Outline | undefined> {
  const text = await readFile(file, 'utf8').catch(() => undefined);
  return text === undefined
    ? undefined
    : (await import('../../workspace/outline/parse')).parseOutline(text, file);
}
