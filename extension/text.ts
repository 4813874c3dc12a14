/** Helpers for text in VS Code. The user's text has to be escaped wherever VS Code would read markup in it. */
import { Range } from 'vscode';
import { oneLine } from '../workspace/text';

/** Escapes text for a notification, which would turn `[text](command:...)` into a link. */
export const withoutLinks = (text: string): string => text.replaceAll('](', ']\u200b(');

/** Escapes text for a label, which shows only one line and would turn `$(name)` into an icon. */
export const asLabel = (text: string): string => oneLine(text).replaceAll('$(', '\\$(');

/** A column so large that VS Code treats it as the end of any line. */
export const END_OF_LINE = 100_000;

export const startOfLine = (line = 1): Range => new Range(line - 1, 0, line - 1, 0);
