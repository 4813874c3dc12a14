/** Gives the operands of `run` and `results` their meanings: a test file, a folder, a source file, or a part of a path. */
import { existsSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import type { TetherClient } from '../client/tether-client';
import { isFile } from '../common/folders';
import { TEST_FILE } from '../common/jest-files';
import { escapeRegExp } from '../protocol/name-filter';
import { isWithin, realPath } from '../protocol/paths';
import type { Plan } from './plan';
import { projectRoot } from './project';
import { noMatch, pathsOf, statsIfPresent } from './selection';
import { errorForUnplannedTests, withWatchers } from './watchers';

/**
 * Calls `use` with the test files and folders that the operands stand for. Those need only their own Jests. A source or a
 * part of a path may concern any test, so it is looked up among all that the `test` script runs.
 */
export async function withTestPaths<Outcome extends object>(
  operands: string[],
  start: boolean | undefined,
  use: (client: TetherClient, plan: Plan, paths?: string[]) => Promise<Outcome>,
): Promise<Outcome> {
  const named = operands.every(isPath) ? pathsOf(operands) : null;
  const direct =
    named !== null &&
    (await withWatchers({ paths: named, start }, (client, plan) =>
      named?.some((path) => isSource(client, path)) ? undefined : use(client, plan, named),
    ));
  if (direct) return direct;
  const paths = await withWatchers({ start }, async (client, plan) => {
    const gap = errorForUnplannedTests(plan);
    if (gap) throw gap;
    const testFiles = plan.parts.flatMap(([, refs]) => refs.map(({ file }) => file));
    const found = await Promise.all(operands.map((operand) => pathsFor(client, operand, testFiles)));
    return [...new Set(found.flat())];
  });
  return withWatchers({ paths, start }, (client, plan) => use(client, plan, paths));
}

/** Returns a test for the files that the operands stand for, out of those that the connected Jests have. */
export async function fileFilterOf(
  client: TetherClient,
  operands: string[],
): Promise<(file: string) => boolean> {
  const testFiles = client.model.files().map(({ file }) => file);
  const paths: string[] = [];
  for (const operand of operands) {
    const found = await pathsFor(client, operand, testFiles);
    if (!testFiles.some((file) => found.some((path) => isWithin(path, file))))
      throw noMatch(`No test file is at ${operand} or uses it. Check the path.`);
    paths.push(...found);
  }
  return (file) => operands.length === 0 || paths.some((path) => isWithin(path, file));
}

const isPath = (operand: string): boolean => existsSync(operand);

const isSource = (client: TetherClient, path: string): boolean =>
  isFile(path) && !TEST_FILE.test(path) && !client.watchers.some((jest) => jest.lists(path));

async function pathsFor(client: TetherClient, operand: string, testFiles: string[]): Promise<string[]> {
  if (!isPath(operand)) {
    const matching = testFiles.filter(pathMatcherOf(operand));
    if (matching.length > 0) return matching;
    // An operand that cannot be read gets the error that says why.
    statsIfPresent(operand);
    throw noMatch(
      `There is no file ${resolve(operand)}, and no test file has that in its path. Check its spelling.`,
    );
  }
  const file = realPath(operand);
  if (!isSource(client, file)) return [file];
  const dependentsIn = client.watchers.map(async (jest) => {
    await jest.lookAtDisk();
    return (await jest.ask({ type: 'dependents', file, onDisk: true })).files ?? [];
  });
  const users = new Set((await Promise.all(dependentsIn)).flat().map((ref) => ref.file));
  const found = testFiles.filter((each) => users.has(each));
  // A file that no test uses may be a new test file, which only a run can show.
  return found.length > 0 ? found : [file];
}

/** As in Jest, the operand is a regular expression that ignores case, and the folders above the project do not count. */
function pathMatcherOf(operand: string): (file: string) => boolean {
  const source = operand.replace(/^\.\//, '^');
  let pattern: RegExp;
  try {
    pattern = new RegExp(source, 'i');
  } catch {
    pattern = new RegExp(escapeRegExp(operand), 'i');
  }
  const root = projectRoot();
  return (file) => {
    const path = relative(root, file).replaceAll(sep, '/');
    return pattern.test(path) || pattern.test(`/${path}`);
  };
}
