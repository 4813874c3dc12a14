/**
 * JavaScript and editors count lines differently. V8, Babel and TypeScript also end a line at U+2028 and U+2029, which
 * an editor shows as characters within a line. jest-tether always reports lines as the editor counts them.
 */

/** Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** A position as VS Code and the language server protocol give it, which counts from 0. */
type EditorPosition = Readonly<{ line: number; character: number }>;

/** Returns the first and last selected line. A selection of whole lines ends at the start of the next, which is left out. */
export const selectedLinesOf = ({
  start,
  end,
}: Record<'start' | 'end', EditorPosition>): [number, number] => [
  start.line + 1,
  Math.max(start.line + 1, end.line + Math.sign(end.character)),
];

const LINE_ENDS = {
  javascript: /\r\n?|[\n\u2028\u2029]/g,
  editor: /\r\n?|\n/g,
  lineFeed: /\n/g,
};

/** Converts between offsets in a text and line numbers. */
export class Lines {
  readonly #starts = [0];

  constructor(text: string, countedBy: keyof typeof LINE_ENDS) {
    for (const end of text.matchAll(LINE_ENDS[countedBy])) this.#starts.push(end.index + end[0].length);
  }

  /** Returns the offset at which the line starts, or undefined if the text has no such line. */
  startOf(line: number): number | undefined {
    return this.#starts[line - 1];
  }

  positionAt(offset: number): Position {
    const line = countBelow(this.#starts, (start) => start <= offset);
    return { line, column: offset - (this.startOf(line) ?? 0) + 1 };
  }
}

/** Returns the function that converts a position in the text, as JavaScript counts it, to the editor's. */
export function toEditorPositions(text: string): (position: Position) => Position {
  if (!/[\u2028\u2029]/.test(text)) return (position) => position;
  const [javascript, editor] = [new Lines(text, 'javascript'), new Lines(text, 'editor')];
  return (position) => {
    const start = javascript.startOf(position.line);
    if (start === undefined) return position;
    const { line, column } = editor.positionAt(start);
    return { line, column: column - 1 + position.column };
  };
}

/** Counts the items at the start of a sorted list for which `isBelow` is true, by binary search. */
export function countBelow<T>(sorted: T[], isBelow: (item: T) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBelow(sorted[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
