/** Reads the JSON and YAML files in which package managers keep their settings. */
import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { lstatSync } from 'node:fs';
import { basename } from 'node:path';
import { withoutBom, unifyNewlines, splitLines } from '../common/text';
import { messageOf, TetherError } from '../protocol/tether-error';
import { readTextFile } from './text-file';

export function cannotRead(file: string, cause: string): TetherError {
  return new TetherError(`Cannot read ${file}: ${cause}. Correct that.`);
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Resolves to undefined if the file does not exist. Rejects if the file cannot be read, or does not hold an object. */
export async function readSettingsFile(file: string): Promise<Record<string, unknown> | undefined> {
  if (!isPresent(file)) return undefined;
  const { text: stored, encoding } = readTextFile(file);
  // Package managers read UTF-8, whatever the file was saved as.
  const text = withoutBom(Buffer.from(stored, encoding).toString());
  let value: unknown;
  try {
    value = /\.ya?ml$/.test(file) ? await parseYaml(text) : parseJson(text, basename(file));
  } catch (error) {
    throw cannotRead(file, messageOf(error).replace(/:?\n[^]*/, ''));
  }
  if (!isObject(value)) throw cannotRead(file, 'it does not hold an object');
  return value;
}

/** A broken symlink counts as present, since its owner expects it to be read. */
function isPresent(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch {
    // The file's folder cannot be entered, or is itself a file.
    return false;
  }
}

async function parseYaml(text: string): Promise<unknown> {
  // Loaded on demand, because the parser is large and most projects have no YAML.
  const yaml = await import('yaml');
  // YAML and the package managers treat a lone carriage return as a line end, but this parser does not.
  return yaml.parse(unifyNewlines(text), { merge: true, logLevel: 'error' }) ?? {};
}

function parseJson(text: string, name: string): unknown {
  // VS Code, Lerna and Rush allow comments in their files. No package manager allows them in a package.json.
  const isStrict = name === 'package.json';
  const errors: ParseError[] = [];
  const options = {
    disallowComments: isStrict,
    allowTrailingComma: !isStrict,
    allowEmptyContent: name === 'settings.json',
  };
  const value: unknown = parse(text, errors, options);
  if (errors[0]) throw new Error(describeJsonError(text, errors[0]));
  // VS Code treats a file that is empty, or holds only comments, as a file without settings.
  return value === undefined ? {} : value;
}

export const describeJsonError = (text: string, { error, offset }: ParseError): string =>
  `${printParseErrorCode(error)} on line ${splitLines(text.slice(0, offset)).length}`;
