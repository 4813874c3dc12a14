/** Reads the text of a `.snap` file without running it. */

import { unifyNewlines } from './text';

/** The offsets of one whole `exports[key] = value;` statement. */
export interface SnapEntry {
  start: number;
  end: number;
}

export interface SnapFile {
  /** The entries by key, in file order. Line breaks in keys are `\n`, as they are once Jest has loaded the file. */
  entries: Map<string, SnapEntry & { value: string }>;
  /** False if reading stopped at an entry that is not laid out as Jest writes it. */
  isComplete: boolean;
}

export function parseSnapFile(text: string): SnapFile {
  const entries: SnapFile['entries'] = new Map();
  const unescapedSlice = (start: number, end: number) =>
    unifyNewlines(text.slice(start, end)).replace(/\\([^])/g, '$1');
  const opening = /^exports\[`/gm;
  for (let match; (match = opening.exec(text));) {
    const keyEnd = closingBacktick(text, opening.lastIndex);
    const assignment = /^`\]\s*=\s*`/.exec(text.slice(keyEnd, keyEnd + 40))?.[0];
    const valueEnd = assignment ? closingBacktick(text, keyEnd + assignment.length) : text.length;
    if (!assignment || valueEnd === text.length) return { entries, isComplete: false };
    const end = valueEnd + (text[valueEnd + 1] === ';' ? 2 : 1);
    const value = unescapedSlice(keyEnd + assignment.length, valueEnd);
    entries.set(unescapedSlice(opening.lastIndex, keyEnd), { start: match.index, end, value });
    opening.lastIndex = end;
  }
  return { entries, isComplete: true };
}

/** Returns the offset of the next unescaped backtick, or the length of the text if there is none. */
function closingBacktick(text: string, from: number): number {
  for (let i = from; i < text.length; i++) {
    if (text[i] === '\\') i++;
    else if (text[i] === '`') return i;
  }
  return text.length;
}

/**
 * Whether a snapshot key belongs to the test with this full name. A key consists of the full name, an optional `: hint`
 * and a number. Jest 30 writes a line break in a key as the two characters `\n`.
 */
export function isSnapshotKeyOf(fullName: string, key: string): boolean {
  const owner = key.replace(/ \d+$/, '');
  const spellings = [unifyNewlines(fullName), fullName.replaceAll('\r', '\\r').replaceAll('\n', '\\n')];
  return spellings.some((spelling) => owner === spelling || owner.startsWith(`${spelling}: `));
}
