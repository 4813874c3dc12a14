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
  /** A `call` is any other call, such as that of a helper: only a run shows whether it declares tests. */
  kind: 'group' | 'test' | 'call';
  /** For a `call`, its first argument, which a wrapper of `it` or `describe` would pass on as the title. */
  title: TitlePattern;
  /** The title as it is written. */
  label: string;
  /** The whole call. For what a helper of the same file declares, the call of that helper. */
  range: Range;
  /** A stack frame of the call lies between the start of `range` and this line. */
  titleLine: number;
  /** The line of the call in whose callback this lies. Jest may give that one for the declaration. */
  wrapperLine?: number;
  /** Set for `.each` and for a declaration in a loop. `rows` is there where the text shows their number. */
  table?: { rows?: number };
  modifiers: Modifier[];
  usesSnapshot: boolean;
  children: OutlineItem[];
}

export interface Outline {
  /** How many errors the parser has read past. Infinite where it had to leave out a line. */
  syntaxErrors?: number;
  items: OutlineItem[];
  /** The lines of code that seldom declares tests, such as `const a = b()`. A test is put there only if Jest reports that line. */
  otherLines: number[];
}

export const holdsLine = (range: Range, line: number): boolean =>
  range.start.line <= line && line <= range.end.line;
