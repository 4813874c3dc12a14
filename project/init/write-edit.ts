/**
 * Writes a config edit, or takes it back. Both first check that the file is as expected, so none of the user's edits is
 * lost.
 */
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { orderBy } from '../../common/order-by';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { defaultConfigsIn } from '../configs';
import { readBytes, replaceTextFile } from '../text-file';
import type { ConfigEdit } from './config-edit';

export const editedSince = (file: string) =>
  new TetherError(`${file} or its project has been edited since the change was shown. Start again.`);

const fileHasText = ({ file, encoding }: ConfigEdit, text: string) =>
  existsSync(file) && readBytes(file).equals(Buffer.from(text, encoding));

/** Writes either all of the edits or none, and returns the function that takes them back. */
export function writeEdits(edits: ConfigEdit[]): () => void {
  const written: ConfigEdit[] = [];
  // A file that the user has edited meanwhile must not keep the others from being restored.
  const undo = () => written.toSorted(orderBy((edit) => !fileHasText(edit, edit.after))).forEach(undoEdit);
  try {
    for (const edit of edits) {
      writeEdit(edit);
      written.push(edit);
    }
  } catch (error) {
    undo();
    throw error;
  }
  return undo;
}

function writeEdit(edit: ConfigEdit): void {
  const { file, before, after, encoding } = edit;
  // Jest refuses to start with two configs, so a new config may be written only if the folder still has no other.
  const isAsPlanned =
    before === undefined ? defaultConfigsIn(dirname(file)).length === 0 : fileHasText(edit, before);
  if (!isAsPlanned) throw editedSince(file);
  try {
    if (before === undefined) writeFileSync(file, after, { flag: 'wx' });
    else replaceTextFile(file, { text: after, encoding });
  } catch (error) {
    throw new TetherError(
      `Cannot write ${file} (${messageOf(error)}). Make it writable, or edit it by hand.`,
    );
  }
}

function undoEdit(edit: ConfigEdit): void {
  const { file, before, after, encoding } = edit;
  if (!fileHasText(edit, after)) {
    throw new TetherError(
      `${file} was edited while the change to it was being checked, so it is left as it is now. Run \`jest-tether doctor\`.`,
    );
  }
  if (before === undefined) rmSync(file);
  else replaceTextFile(file, { text: before, encoding });
}
