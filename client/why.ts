/** Asks a Jest why a test file's result is outdated, and puts the answer into words. */
import { statSync } from 'node:fs';
import type { ChangedInput, Reply } from '../protocol/messages';
import { TetherError } from '../protocol/tether-error';
import type { JestProcess } from './jest-process';

export async function askWhy(jest: JestProcess, file: string, project?: string | null): Promise<Reply> {
  return jest.request({ type: 'why', file, project }).catch((error: TetherError) => {
    if (error.code !== 'unknown-command') throw error;
    throw new TetherError(
      'This Jest does not record what a result depends on. Update the jest-tether package.',
      'unsupported',
    );
  });
}

/** Describes a changed input in one sentence. `nameOf` formats a path as the reader should see it. */
export function describeInput(
  { kind, file, name = '' }: ChangedInput,
  nameOf: (path: string) => string,
): string {
  const subject = file === undefined ? name : nameOf(file);
  switch (kind) {
    case 'unrecorded':
      return `No run of all the tests in ${subject} is recorded for the code as it is.`;
    case 'code':
      return `The code of ${subject} has changed.`;
    case 'resolution':
      return file === undefined
        ? `"${name}" resolves to something else.`
        : `The modules of ${subject} resolve in another way.`;
    case 'variable':
      return name === '*' ? 'The environment has changed.' : `The variable ${name} has changed.`;
    case 'setup':
      return file === undefined ? `${name} has changed.` : `The Jest config in ${subject} has changed.`;
    default:
      return file !== undefined && statSync(file, { throwIfNoEntry: false })?.isDirectory()
        ? `The list of files in ${subject}/ has changed.`
        : `${subject} has changed.`;
  }
}
