/**
 * JavaScript and editors count lines differently. V8, Babel and TypeScript also end a line at U+2028 and U+2029, which
 * an editor shows as characters within a line. Every line that jest-tether reports is the editor's.
 */

/** Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

const LINE_ENDS = {
  javascript: /\r\n?|[\n\u2028\u2029]/g,
  editor: /\r\n?|\n/g,
  lineFeed: /\n/g,
};

/** Converts between the offsets of a text and its lines. */
export class Lines {
  readonly #starts = [0];

  constructor(text: string, countedBy: keyof typeof LINE_ENDS) {
    for (const end of text.matchAll(LINE_ENDS[countedBy])) this.#starts.push(end.index + end[0].length);
  }

  /** Undefined for a line past the end of the text. */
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

/** How many items of a sorted list come before the first that fails the test. */
export function countBelow<T>(sorted: T[], isBelow: (item: T) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBelow(sorted[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
