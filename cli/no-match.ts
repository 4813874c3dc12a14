/** Says why `run` did not run what was named, and what the user may have meant. */
import type { TetherClient } from '../client/tether-client';
import { listed } from '../common/text';
import type { FileResult, FileSelection } from '../protocol/messages';
import { pathKey } from '../protocol/paths';
import { fullName } from '../protocol/selection';
import type { TetherError } from '../protocol/tether-error';
import type { ParsedArguments } from './arguments';
import { nearestNames } from './nearest-names';
import type { Plan } from './plan';
import { fromCwd, noMatch } from './selection';

const MOST_FILES_NAMED = 10;

/** Explains a run in which no test matched. Resolves to undefined if there is nothing to add to Jest's own error. */
export async function explainNoMatch(
  client: TetherClient,
  plan: Plan,
  asked: FileSelection[],
  { test: name, line, testNamePattern: pattern }: ParsedArguments['options'],
): Promise<TetherError | undefined> {
  const unknownFileError = await explainUnknownFile(client, plan, asked);
  if (!unknownFileError && name === undefined && pattern !== undefined)
    return noMatch(
      `No test's full name matches ${JSON.stringify(pattern)}. -t takes a regular expression, as in Jest.`,
    );
  if (unknownFileError ?? name === undefined) return unknownFileError;
  const files = new Set(asked.map(({ file }) => file));
  const results = client.model.files().flatMap((ref) => (files.has(ref.file) && client.model.get(ref)) || []);
  const names = results.flatMap(({ tests }) => tests.map(({ titles }) => fullName(titles)));
  const cause = `No test matches the full name ${JSON.stringify(name)}${line ? ` at line ${line}` : ''}.`;
  const nearest = nearestNames(name ?? '', names).map((each) => `\n  ${each}`);
  const rule = "--test takes the titles of a test's groups and its own, joined by one space.";
  return noMatch(`${cause} ${rule}${nearest.length > 0 ? ` The nearest are:${nearest.join('')}` : ''}`);
}

/**
 * Returns an error if a requested file did not run, which could otherwise go unnoticed among the files that did.
 * `mayLeaveOut` says that missing files are expected, for example because `bail` may have ended the run at a failure.
 */
export async function whyNotAllRan(
  client: TetherClient,
  plan: Plan,
  asked: FileSelection[],
  { results, mayLeaveOut }: { results: FileResult[]; mayLeaveOut: boolean },
): Promise<TetherError | undefined> {
  const unknownFileError = await explainUnknownFile(client, plan, asked);
  if (unknownFileError ?? mayLeaveOut) return unknownFileError;
  const ran = new Set(results.map(({ file }) => pathKey(file)));
  const leftOut = asked.filter(({ file }) => !ran.has(pathKey(file)));
  if (leftOut.length === 0) return undefined;
  const names = listed(leftOut, MOST_FILES_NAMED, ({ file }) => fromCwd(file));
  return noMatch(
    `Jest did not run ${names}. Check the filter, the testSequencer and the watch plugins in its config.`,
  );
}

async function explainUnknownFile(
  client: TetherClient,
  { gap }: Plan,
  asked: FileSelection[],
): Promise<TetherError | undefined> {
  const known = new Set(client.model.files().map(({ file }) => pathKey(file)));
  const file = asked.find((each) => !known.has(pathKey(each.file)))?.file;
  if (file === undefined) return undefined;
  // A source stands for its users only among the files of the `test` script, so it may still have other users.
  const replies = await Promise.all(
    client.watchers.map((jest) => jest.ask({ type: 'dependents', file, onDisk: true })),
  );
  const dependentFiles = [
    ...new Set(replies.flatMap(({ files = [] }) => files.map((each) => fromCwd(each.file)))),
  ].sort();
  const cause = `Jest does not take ${fromCwd(file)} for a test file`;
  if (dependentFiles.length > 0)
    return noMatch(`${cause}. Run the test files that use it: ${listed(dependentFiles, MOST_FILES_NAMED)}.`);
  const other = gap ? ' If it belongs to a config whose Jest is not running, add --start.' : '';
  const isSure = replies.every(({ error }) => !error);
  return noMatch(
    `${cause}${isSure ? ', and no test file imports it' : ''}. Check testMatch in its config.${other}`,
  );
}
