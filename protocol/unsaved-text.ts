/** What both ends check of a command that carries unsaved text. */
import { LIMITS } from './limits';
import type { CommandBody, UnsavedDocument } from './messages';
import { TetherError } from './tether-error';

export const documentsOf = (command: CommandBody): UnsavedDocument[] =>
  ('documents' in command && command.documents) || [];

/** A message past its limit would close the connection, so the sender must refuse it too. */
export function sizeRefusal(command: CommandBody): TetherError | undefined {
  const documents = documentsOf(command);
  const count = (value: number) => value.toLocaleString('en-US');
  const long = documents.find(({ text }) => text.length > LIMITS.documentLength);
  if (long) {
    const cause = `${long.file} has ${count(long.text.length)} characters, and unsaved text may have ${count(LIMITS.documentLength)}.`;
    return new TetherError(`${cause} Save it to run its tests.`, 'too-large');
  }
  if (documents.length === 0 || Buffer.byteLength(JSON.stringify(command)) < LIMITS.commandBytes - 1000)
    return undefined;
  const cause = `The unsaved documents have over ${LIMITS.commandBytes / 2 ** 20} MB together.`;
  return new TetherError(`${cause} Save some of them.`, 'too-large');
}
