/** Edits single entries in the text of a `.snap` file, and leaves every other byte as it is. */
import { parseSnapFile, type SnapEntry, type SnapFile } from '../../../common/snap-file';
import { applyEdits, type TextEdit, unifyNewlines } from '../../../common/text';
import { TetherError } from '../../../protocol/tether-error';

/**
 * Copies the entries of `keys` into the `stored` text from `printed`, which is the whole file as Jest would write it.
 */
export function replaceEntries(stored: string, printed: string, keys: string[]): string {
  const newline = stored.includes('\r\n') ? '\r\n' : '\n';
  const gap = newline.repeat(2);
  const [storedEntries, printedEntries] = [entriesOf(stored), entriesOf(printed)];
  const wanted = new Set(keys.map(unifyNewlines));
  const edits: TextEdit[] = [];
  // A new entry goes where Jest would put it: after the nearest earlier one that is stored.
  let previous: SnapEntry | undefined;
  for (const [key, { start, end }] of printedEntries) {
    const storedEntry = storedEntries.get(key);
    previous = storedEntry ?? previous;
    if (!wanted.delete(key)) continue;
    const text = printed.slice(start, end).replace(/\r?\n/g, newline);
    const [first] = storedEntries.values();
    if (storedEntry) edits.push({ ...storedEntry, text });
    else if (previous) edits.push({ start: previous.end, end: previous.end, text: gap + text });
    else if (first) edits.push({ start: first.start, end: first.start, text: text + gap });
    else edits.push({ start: stored.length, end: stored.length, text: newline + text + newline });
  }
  if (wanted.size > 0) throw unreadable();
  return applyEdits(stored, edits);
}

export function removeEntries(stored: string, keys: string[]): string {
  const entries = entriesOf(stored);
  const edits = keys.map((key) => {
    const entry = entries.get(unifyNewlines(key));
    if (!entry) throw unreadable();
    return { start: stored.slice(0, entry.start).trimEnd().length, end: entry.end, text: '' };
  });
  return applyEdits(stored, edits);
}

const unreadable = () =>
  new TetherError(
    'The snapshot file is not laid out as Jest writes it, so it was left alone. Run `jest -u` on this test file once.',
  );

function entriesOf(text: string): SnapFile['entries'] {
  const { entries, isComplete } = parseSnapFile(text);
  if (!isComplete) throw unreadable();
  return entries;
}
