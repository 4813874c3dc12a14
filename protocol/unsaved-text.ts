/** Tells the commands on unsaved text from the others, and holds the size checks that both sides apply to them. */
import { LIMITS } from './limits';
import type { CommandBody, UnsavedCommand, UnsavedDocument } from './messages';
import { TetherError } from './tether-error';

export const isUnsavedCommand = <Any extends { type: string }>(
  command: Any,
): command is Any & UnsavedCommand => ['run-unsaved', 'value', 'record'].includes(command.type);

export const documentsOf = (command: CommandBody): UnsavedDocument[] =>
  ('documents' in command && command.documents) || [];

/**
 * Returns an error if the text is too large. The sender must check too, because an oversized message closes the
 * connection.
 */
export function sizeRefusal(command: CommandBody): TetherError | undefined {
  const documents = documentsOf(command);
  const long = documents.find(({ text }) => text.length > LIMITS.documentLength);
  if (long) return tooLong(long.file, long.text.length);
  if (documents.length === 0 || Buffer.byteLength(JSON.stringify(command)) < LIMITS.commandBytes - 1000)
    return undefined;
  const cause = `The unsaved documents have over ${LIMITS.commandBytes / 2 ** 20} MB together.`;
  return new TetherError(`${cause} Save some of them.`, 'too-large');
}

/** `length` is absent for a text that was not read to its end. */
export function tooLong(file: string, length?: number): TetherError {
  const count = (value: number) => value.toLocaleString('en-US');
  const limit = count(LIMITS.documentLength);
  const cause = `${file} has ${length ? count(length) : `over ${limit}`} characters, and unsaved text may have ${limit}.`;
  return new TetherError(`${cause} Save it to run its tests.`, 'too-large');
}
