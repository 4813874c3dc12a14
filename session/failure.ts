import { basename } from 'node:path';
import type { Failure } from '../protocol/messages';
import { isFrame, userFrames } from '../common/stack';
import { plainText } from './text';
import { stripVTControlCharacters } from 'node:util';

const MOST_FRAMES = 30;

/** Splits an error as Jest prints it into its message and its stack. */
export function parseFailure(printed: string, testFile?: string, relativeTo?: string): Failure {
  const text = stripVTControlCharacters(printed);
  const words = text.split('\n').filter((line) => !isFrame(line));
  const message = plainText(words.join('\n').trim());
  const stack = userFrames(text, relativeTo);
  const line = stack.find(({ file }) => file === testFile)?.line ?? lineInMessage(message, testFile);
  return { message, line, stack: stack.slice(0, MOST_FRAMES) };
}

/** A compiler's error has no frame in the file. TypeScript writes `file:3:5`, and Babel `file: reason (3:5)`. */
function lineInMessage(message: string, testFile?: string): number | undefined {
  if (!testFile) return undefined;
  for (const after of message.split(basename(testFile)).slice(1)) {
    const match = /^:(\d+):\d+|^: .* \((\d+):\d+\)/.exec(after);
    if (match) return Number(match[1] ?? match[2]);
  }
  return undefined;
}
