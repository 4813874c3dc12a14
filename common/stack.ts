import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { StackFrame } from '../protocol/messages';
import { isOurBundle } from './bundles';

// We parse frames ourselves, because stack-utils misreads paths that contain brackets or spaces. The named and the
// anonymous form are told apart by how the line ends, which allows such paths.
const NAMED = /^\s*at (?:async )?(?<name>.*?) \((?<file>.+):(?<line>\d+):(?<column>\d+)\)$/;
const ANONYMOUS = /^\s*at (?:async )?(?<file>.+):(?<line>\d+):(?<column>\d+)$/;
const WITHOUT_PLACE = /^\s+at (?:.* \((?:<anonymous>|native|index \d+)\)|<anonymous>)$/;
const LONGEST_FRAME = 2000;

const JEST_ITSELF = /[\\/]node_modules[\\/](@jest[\\/][^\\/]+|jest-[^\\/]+|expect)[\\/]build[\\/]/;

export const isFrame = (line: string): boolean =>
  line.length < LONGEST_FRAME &&
  /^\s+at /.test(line) &&
  [NAMED, ANONYMOUS, WITHOUT_PLACE].some((form) => form.test(line));

export function parseFrame(text: string): StackFrame | undefined {
  const { name, file, line, column } = (NAMED.exec(text) ?? ANONYMOUS.exec(text))?.groups ?? {};
  if (!file) return undefined;
  const path = file.startsWith('file:///') ? fileURLToPath(file) : file;
  return { file: path, line: Number(line), column: Number(column), name };
}

/**
 * Returns the frames of the user's code and of their libraries, innermost first. Pass `relativeTo` for an error that
 * Jest has formatted, because its paths are relative.
 */
export const userFrames = (stack: string, relativeTo?: string): StackFrame[] =>
  stack
    .split('\n')
    .filter(isFrame)
    .flatMap((line) => parseFrame(line) ?? [])
    .map((frame) =>
      relativeTo && !frame.file.startsWith('node:')
        ? { ...frame, file: resolve(relativeTo, frame.file) }
        : frame,
    )
    .filter(({ file }) => isAbsolute(file) && !JEST_ITSELF.test(file) && !isOurBundle(file));
