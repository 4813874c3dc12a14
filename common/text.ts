/** Returns functions that colour text as Jest's own output does. If `isOn` is false, they leave the text unchanged. */
export function terminalColours(isOn = true) {
  const colour = (codes: string) => (text: string) => (isOn ? `\x1b[${codes}m${text}\x1b[0m` : text);
  return {
    colour,
    bold: colour('1'),
    dim: colour('2'),
    red: colour('31'),
    green: colour('32'),
    yellow: colour('33'),
  };
}

/** Removes control characters, so that text from tests cannot control the terminal. */
export const withoutControls = (text: string) => text.replace(/[^\P{Cc}\n\t]/gu, '');

export const withoutBom = (text: string): string => text.replace(/^\uFEFF/, '');

export const unifyNewlines = (text: string): string => text.replace(/\r\n?/g, '\n');

export const splitLines = (text: string): string[] => text.split(/\r\n?|\n/);

/** Cuts a text that is longer than `length` and adds an ellipsis. The cut never splits a surrogate pair. */
export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '')}…` : text;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Names at most `most` items and counts the rest, as in `a, b, c and 4 more`. */
export const listed = <T>(all: T[], most: number, nameOf: (each: T) => string = String): string =>
  all.slice(0, most).map(nameOf).join(', ') + (all.length > most ? ` and ${all.length - most} more` : '');

export const linesInWords = (line: number, endLine: number): string =>
  endLine > line ? `lines ${line} to ${endLine}` : `line ${line}`;

/** Replaces the text from offset `start` to `end`. */
export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

/** Applies the edits to the text. Insertions at the same offset keep their order. */
export function applyEdits(text: string, edits: TextEdit[]): string {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const parts = sorted.map((edit, nth) => text.slice(sorted[nth - 1]?.end ?? 0, edit.start) + edit.text);
  return parts.join('') + text.slice(sorted.at(-1)?.end ?? 0);
}

export const withInsertions = (text: string, insertions: [offset: number, text: string][]): string =>
  applyEdits(
    text,
    insertions.map(([start, added]) => ({ start, end: start, text: added })),
  );

/** Text to insert before and after a part of a text. */
export interface Wrapper {
  start: number;
  end: number;
  texts: () => [before: string, after: string];
}

/**
 * Returns the texts to insert, in order. At the same offset, wrappers first close from the inside out, and then open
 * from the outside in. Of two wrappers around the same part, the earlier one is the outer one.
 */
export function nestedInsertions(wrappers: Wrapper[]): [offset: number, text: string][] {
  const nested = wrappers.toSorted((a, b) => a.start - b.start || b.end - a.end);
  const closing = nested.toReversed().map(({ end, texts }): [number, string] => [end, texts()[1]]);
  const opening = nested.map(({ start, texts }): [number, string] => [start, texts()[0]]);
  return [...closing, ...opening].filter(([, text]) => text).sort(([a], [b]) => a - b);
}
