/** Failures and logs in VS Code's terms. Every text is a plain string, which VS Code never reads as Markdown. */
import { basename } from 'node:path';
import { Location, Position, TestMessage, TestMessageStackFrame, Uri, type TestItem } from 'vscode';
import type { Failure, Log, StackFrame } from '../../protocol/messages';

const positionOf = ({ line, column = 1 }: { line: number; column?: number }) =>
  new Position(Math.max(line - 1, 0), Math.max(column - 1, 0));

export const locationOf = (frame: StackFrame): Location =>
  new Location(Uri.file(frame.file), positionOf(frame));

/** The failing line of the item's file, else the item itself. `shift` is how far the test has moved since it ran. */
export function failureLocation(failure: Failure, item: TestItem, shift: number): Location | undefined {
  const { uri } = item;
  if (!uri) return failure.stack[0] && locationOf(failure.stack[0]);
  if (failure.line === undefined) return new Location(uri, item.range?.start ?? new Position(0, 0));
  const frame = failure.stack.find(({ file, line }) => file === uri.fsPath && line === failure.line);
  return new Location(uri, positionOf({ line: failure.line + shift, column: frame?.column }));
}

const failures = new WeakMap<object, Failure>();

/** The failure behind a message that VS Code hands back to a menu command. */
export const failureOf = (message: object): Failure | undefined => failures.get(message);

export function testMessage(failure: Failure, item: TestItem, shift = 0): TestMessage {
  const { expected, actual } = failure;
  const message =
    expected !== undefined && actual !== undefined
      ? TestMessage.diff(failure.message, expected, actual)
      : new TestMessage(failure.message);
  message.location = failureLocation(failure, item, shift);
  message.contextValue = failure.snapshot ? 'jestTether.snapshot' : 'jestTether.failure';
  message.stackTrace = failure.stack.map(
    (frame) =>
      new TestMessageStackFrame(frame.name ?? basename(frame.file), Uri.file(frame.file), positionOf(frame)),
  );
  failures.set(message, failure);
  return message;
}

export function logLocation({ origin, line }: Log, item: TestItem, shift: number): Location | undefined {
  if (origin) return locationOf(origin);
  return item.uri && line !== undefined
    ? new Location(item.uri, positionOf({ line: line + shift }))
    : undefined;
}

export function failureText({ message, stack }: Failure): string {
  const frames = stack.map(({ name, file, line, column }) => {
    const place = `${file}:${line}:${column}`;
    return `    at ${name ? `${name} (${place})` : place}`;
  });
  return [message, ...frames].join('\n');
}

const HEADLINE_LENGTH = 300;

/** One line for a list. Jest puts a page of advice before a syntax error, so the error's own line is preferred. */
export function headline({ message, expected, actual }: Failure): string {
  const [first = ''] = /^ *\w*Error\b.*/m.exec(message) ?? /^ *[^\s●].*/m.exec(message) ?? [];
  const brief = [expected, actual].every((value) => value !== undefined && /^.{1,60}$/.test(value));
  const line = first.trim() + (brief ? ` (expected ${expected}, received ${actual})` : '');
  return line.length > HEADLINE_LENGTH
    ? `${line.slice(0, HEADLINE_LENGTH)}…`
    : line || 'Failed with no message';
}
