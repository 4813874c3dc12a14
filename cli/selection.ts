/** Works out which tests the arguments of `run` select, and which watcher runs each of them. */
import { type Stats, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import { isFile } from '../common/folders';
import { appendTo } from '../common/maps';
import type { FileSelection, TestSelector } from '../protocol/messages';
import { isSamePath, isWithin, realPath } from '../protocol/paths';
import { refsOf } from '../protocol/results';
import { isRegExp } from '../protocol/selection';
import { messageOf, TetherError } from '../protocol/tether-error';
import { buildTree, selectorsAtLine } from '../workspace/outline/tree';
import { badArguments, type ParsedArguments } from './arguments';
import { refuseIfAnySilent, watchersOf } from './connect';
import type { Plan } from './plan';
import { projectRoot } from './project';
import { outlineOfFile } from './report/outline-of';
import { errorForUnplannedTests } from './watchers';

export const NO_TEST_FILE = 'Jest has found no test file. Check testMatch in its config.';

export function checkRunArguments({ operands, options: { line, testNamePattern } }: ParsedArguments): void {
  if (testNamePattern !== undefined && !isRegExp(testNamePattern))
    throw badArguments(
      `-t takes a regular expression, and "${testNamePattern}" is none. For a whole name as it is, use --test.`,
    );
  if (line === undefined) return;
  if (!/^[1-9]\d*$/.test(line)) throw badArguments(`--line takes a line number from 1, not "${line}".`);
  const [operand, more] = operands;
  if (operand === undefined || more !== undefined) throw badArguments('--line needs exactly one FILE.');
  fileAt(operand);
}

export function fileAt(operand: string): string {
  const stats = statsOfOperand(operand);
  if (stats.isFile()) return realPath(operand);
  const kind = stats.isDirectory() ? 'a folder' : 'not a regular file';
  throw noMatch(
    `${resolve(operand)} is ${kind}, and this command takes one file. Name a source or a test file.`,
  );
}

function statsOfOperand(operand: string): Stats {
  const stats = statsIfPresent(operand);
  if (!stats) throw noMatch(`There is no file ${resolve(operand)}. Check its spelling.`);
  return stats;
}

/** Returns undefined if nothing is at the path. Throws if the path cannot be read. */
export function statsIfPresent(operand: string): Stats | undefined {
  try {
    return statSync(operand);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw noMatch(
      `${resolve(operand)} cannot be read: ${messageOf(error)}. Check its permissions and its links.`,
    );
  }
}

/** Returns the real paths of the operands. With no operands it returns undefined, which stands for all tests. */
export function pathsOf(operands: string[]): string[] | undefined {
  operands.forEach(statsOfOperand);
  return operands.length > 0 ? operands.map(realPath) : undefined;
}

/** Maps each watcher to the files that it is to run, or to undefined if it is to run all of its own. */
export async function select(
  client: TetherClient,
  plan: Plan,
  paths: string[] | undefined,
  { line, test: fullName, testNamePattern: namePattern }: ParsedArguments['options'],
): Promise<Map<JestProcess, FileSelection[] | undefined>> {
  const isNamed = (fullName ?? namePattern) !== undefined;
  const isAll = !isNamed && (paths?.every((path) => isSamePath(path, projectRoot())) ?? true);
  // If no Jest lists any file, the command is sent anyway, because Jest itself explains best why it found none.
  if (isAll && client.model.fileCount === 0 && client.watchers.length > 0 && plan.gap?.code !== 'not-started')
    return new Map(watchersOf(client).map((jest) => [jest, undefined]));
  const parts = new Map<JestProcess, FileSelection[] | undefined>();
  for (const [jest, refs] of filesByWatcher(client, plan, paths)) {
    // A run without a list of files also includes a file that Jest has only just noticed.
    if (isAll && refs.length >= refsOf(jest.projects).length) {
      parts.set(jest, undefined);
      continue;
    }
    const selections: FileSelection[] = [];
    for (const ref of refs) {
      const atLine = line === undefined ? undefined : await selectorsAt(client, jest, ref.file, Number(line));
      const named = isNamed
        ? (atLine ?? [{}]).map((each) => ({ ...each, fullName, namePattern }))
        : undefined;
      selections.push({ ...ref, include: named ?? atLine });
    }
    parts.set(jest, selections);
  }
  if (parts.size === 0) throw noMatch(NO_TEST_FILE);
  return parts;
}

/**
 * Groups the files by watcher. A file that no Jest lists goes to the nearest watcher, because it may be a new test file
 * that the watcher has not noticed yet.
 */
function filesByWatcher(
  client: TetherClient,
  plan: Plan,
  paths?: string[],
): Map<JestProcess, FileSelection[]> {
  const gap = errorForUnplannedTests(plan);
  // Only a run can show whether a file that no Jest lists is a test file at all.
  if (gap && !(gap.code === 'no-watcher' && paths?.every(isFile))) throw gap;
  const parts = new Map(
    plan.parts.map(([id, refs]): [JestProcess, FileSelection[]] => [watcherWithId(client, id), refs]),
  );
  const planned = plan.parts.flatMap(([, refs]) => refs.map(({ file }) => file));
  for (const path of new Set(paths)) {
    if (planned.some((file) => isWithin(path, file))) continue;
    if (isSamePath(path, projectRoot())) throw noMatch(NO_TEST_FILE);
    if (!isFile(path))
      throw noMatch(`Jest has found no test file in ${fromCwd(path)}. Choose another folder.`);
    const jest = client.watcherFor(path);
    if (!jest)
      throw gap ?? noMatch(`No watcher has ${fromCwd(path)}. Start Jest in the project that holds it.`);
    appendTo(parts, jest, { file: path });
  }
  return parts;
}

export function watcherWithId(client: TetherClient, id: string): JestProcess {
  const jest = client.watchers.find(({ info }) => info.id === id);
  if (jest) return jest;
  refuseIfAnySilent(client);
  throw new TetherError(
    'A Jest that has some of these tests has just gone. Run the command again.',
    'no-watcher',
  );
}

async function selectorsAt(
  client: TetherClient,
  jest: JestProcess,
  file: string,
  line: number,
): Promise<TestSelector[]> {
  const ref = client.model.files().find((each) => each.file === file);
  const selectors = selectorsAtLine(buildTree(await outlineOfFile(file), ref && client.model.get(ref)), line);
  if (selectors.length > 0) return selectors;
  // The line may call a helper that declares tests, which only a run can show.
  if (jest.can('exact-selection')) return [{ lines: [line, line] }];
  throw noMatch(
    `No test is declared at line ${line} of ${fromCwd(file)}. Give the line of a test or a group.`,
  );
}

export const noMatch = (message: string): TetherError => new TetherError(message, 'no-match');

export const fromCwd = (file: string): string => relative(process.cwd(), file) || '.';
