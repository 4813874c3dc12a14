/** What the arguments of `run` pick, and which watcher gets each part. */
import { existsSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { appendTo } from '../common/maps';
import type { JestProcess } from '../client/jest-process';
import { buildTree, selectorsAtLine } from '../outline/tree';
import type { TetherClient } from '../client/tether-client';
import type { FileSelection, TestSelector } from '../protocol/messages';
import { isWithin, realPath } from '../protocol/paths';
import { TetherError } from '../protocol/tether-error';
import { badArguments, type ParsedArguments } from './arguments';
import { watchersOf } from './connect';
import { outlineOfFile } from './outline-of';

export function checkRunArguments({ operands, options: { line } }: ParsedArguments): void {
  if (line === undefined) return;
  if (!/^[1-9]\d*$/.test(line)) throw badArguments(`--line takes a line number from 1, not "${line}".`);
  if (operands.length !== 1) throw badArguments('--line needs exactly one FILE.');
}

/** Maps each watcher to the files that it is to run, or to undefined if it is to run all of its own. */
export async function select(
  client: TetherClient,
  { operands, options }: ParsedArguments,
): Promise<Map<JestProcess, FileSelection[] | undefined>> {
  const watchers = watchersOf(client);
  if (operands.length === 0 && options.test === undefined)
    return new Map(watchers.map((jest) => [jest, undefined]));
  const listed = [...new Set(watchers.flatMap(({ projects }) => projects.flatMap(({ files }) => files)))];
  const files = operands.length > 0 ? operands.flatMap((operand) => filesAt(operand, listed)) : listed;

  const parts = new Map<JestProcess, FileSelection[]>();
  for (const file of new Set(files)) {
    const jest = client.watcherFor(file);
    if (!jest) throw noMatch(`No watcher has ${fromCwd(file)}. Start Jest in the project that holds it.`);
    const atLine =
      options.line === undefined ? undefined : await selectorsAt(client, jest, file, Number(options.line));
    const named =
      options.test === undefined
        ? undefined
        : (atLine ?? [{}]).map((each) => ({ ...each, fullName: options.test }));
    appendTo(parts, jest, { file, include: named ?? atLine });
  }
  if (parts.size === 0) throw noMatch('Jest has found no test file. Check testMatch in its config.');
  return parts;
}

function filesAt(operand: string, listed: string[]): string[] {
  if (!existsSync(operand)) throw noMatch(`There is no file ${resolve(operand)}. Check its spelling.`);
  const path = realPath(operand);
  if (!statSync(path).isDirectory()) return [path];
  const inside = listed.filter((file) => isWithin(path, file));
  if (inside.length === 0)
    throw noMatch(`Jest has found no test file in ${fromCwd(path)}. Choose another folder.`);
  return inside;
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
