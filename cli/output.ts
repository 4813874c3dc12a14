import { fstatSync, writeFileSync } from 'node:fs';

export function print(text: string): void {
  // Node's stream for a file does not notice that a full disk has taken only a part of the text.
  if (!fstatSync(process.stdout.fd).isFile()) return void process.stdout.write(`${text}\n`);
  try {
    writeFileSync(process.stdout.fd, `${text}\n`);
  } catch (error) {
    process.stdout.emit('error', error);
  }
}

/** A message for people, beside the command's answer. */
export function printNote(text: string): void {
  process.stderr.write(`jest-tether: ${withoutControls(text)}\n`);
}

/** Text from tests must not steer the terminal. */
export const withoutControls = (text: string) => text.replace(/[^\P{Cc}\n\t]/gu, '');

/** One line on stderr that rewrites itself. In a pipe it prints nothing. */
export function progressLine(): { show(text: string): void; clear(): void } {
  const { stderr } = process;
  const show = (text: string) => {
    if (stderr.isTTY) stderr.write(`\r\u001B[K${withoutControls(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  return { show, clear: () => show('') };
}

/** For a field of the JSON that is left out where it would be empty. */
export const ifAny = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
