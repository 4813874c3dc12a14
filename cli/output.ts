import { fstatSync, writeFileSync } from 'node:fs';
import { withoutControls } from '../common/text';
import { callers } from './caller';

export function print(text: string): void {
  // When stdout is a file, Node's stream does not notice that a full disk has taken only a part of the text.
  if (!fstatSync(process.stdout.fd).isFile()) return void process.stdout.write(`${text}\n`);
  try {
    writeFileSync(process.stdout.fd, `${text}\n`);
  } catch (error) {
    process.stdout.emit('error', error);
  }
}

/** Prints a message for the user on stderr, apart from the command's output. */
export function printNote(text: string): void {
  const caller = callers.getStore();
  if (caller) caller.onNote(text);
  else process.stderr.write(`jest-tether: ${withoutControls(text)}\n`);
}

/** Prints a note that explains a wait. It is of no use once the answer is there, so a tool call gets it as progress. */
export function printWaitNote(text: string): void {
  const caller = callers.getStore();
  if (caller) caller.onProgress(text);
  else printNote(text);
}

/** Creates a progress line on stderr that overwrites itself. It prints nothing unless stderr is a terminal. */
export function progressLine(): { show(text: string): void; clear(): void } {
  const caller = callers.getStore();
  if (caller) return { show: (text) => caller.onProgress(text), clear() {} };
  const { stderr } = process;
  const show = (text: string) => {
    if (stderr.isTTY) stderr.write(`\r\u001B[K${withoutControls(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  return { show, clear: () => show('') };
}

/** Returns undefined for an empty list, so that its field is left out of the JSON output. */
export const ifAny = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
