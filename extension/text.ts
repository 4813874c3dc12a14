/** Users' text must stay text wherever VS Code would read markup in it. */
import { Range } from 'vscode';
import { oneLine } from '../workspace/text';

/** A notification turns `[text](command:...)` into a link. */
export const withoutLinks = (text: string): string => text.replaceAll('](', ']\u200b(');

/** A label turns `$(name)` into an icon, and shows one line only. */
export const asLabel = (text: string): string => oneLine(text).replaceAll('$(', '\\$(');

/** A column that VS Code takes for the end of any line. */
export const END_OF_LINE = 100_000;

export const startOfLine = (line = 1): Range => new Range(line - 1, 0, line - 1, 0);
