/** What a test file's text says about its tests, before Jest has run it. */
import type { TitlePattern } from '../../protocol/messages';

/** Lines and columns count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** `end` is just past the last character. */
export interface Range {
  start: Position;
  end: Position;
}

export type Modifier = 'only' | 'skip' | 'todo' | 'failing' | 'concurrent';

export interface OutlineItem {
  /**
   * A `call` is any call other than a group or a test, such as a call of a helper. Only a run shows whether it declares
   * tests.
   */
  kind: 'group' | 'test' | 'call';
  /**
   * The title. For a `call` it is the first argument, which a wrapper of `it` or `describe` would pass on as the title.
   */
  title: TitlePattern;
  /** The title as it is written. */
  label: string;
  /**
   * The range of the whole call. If a helper in the same file declares the item, this is the range of the helper's
   * call.
   */
  range: Range;
  /** The line of the title. A stack frame of the call points between the start of `range` and this line. */
  titleLine: number;
  /** The line of the call whose callback contains this item. Jest may report that line as the item's declaration. */
  wrapperLine?: number;
  /** This is set for `.each` and for a declaration in a loop. `rows` is the number of rows, if the text shows it. */
  table?: { rows?: number };
  modifiers: Modifier[];
  usesSnapshot: boolean;
  children: OutlineItem[];
}

export interface Outline {
  /** How many syntax errors the parser recovered from. The count is `Infinity` if the parser had to leave out a line. */
  syntaxErrors?: number;
  items: OutlineItem[];
  /**
   * The lines of code that seldom declares tests, such as `const a = b()`. A test is placed on such a line only if Jest
   * reports that line.
   */
  otherLines: number[];
}

export const holdsLine = (range: Range, line: number): boolean =>
  range.start.line <= line && line <= range.end.line;
