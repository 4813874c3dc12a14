import { shortened } from '../common/text';
import type { Failure } from '../protocol/messages';

const HEADLINE_LENGTH = 300;

export const oneLine = (text: string): string => text.replace(/\r?\n|\r/g, ' ⏎ ');

/** Wraps the text in a Markdown code block, with a fence that is longer than any run of backticks in the text. */
export function fenced(text: string, language = ''): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2);
  const fence = '`'.repeat(longest + 1);
  return `\n${fence}${language}\n${text}\n${fence}\n`;
}

export const titleOf = ({ label }: { label: string }): string => oneLine(label) || '(no title)';

export function failureWithStack({ message, stack }: Failure): string {
  const frames = stack.map(({ name, file, line, column }) => {
    const place = `${file}:${line}:${column}`;
    return `    at ${name ? `${name} (${place})` : place}`;
  });
  return [message, ...frames].join('\n');
}

/**
 * Sums up a failure in one line, for a list. A line that names an error is preferred to the first line, because Jest
 * puts a page of advice before a syntax error.
 */
export function headline({ message, expected, actual }: Failure): string {
  const [first = ''] = /^ *\w*Error\b.*/m.exec(message) ?? /^ *[^\s●].*/m.exec(message) ?? [];
  const areValuesShort = [expected, actual].every((value) => value !== undefined && /^.{1,60}$/.test(value));
  const line = first.trim() + (areValuesShort ? ` (expected ${expected}, received ${actual})` : '');
  return shortened(line, HEADLINE_LENGTH) || 'Failed with no message';
}
