/** The launch.json entry that the wizard offers. Its `${jest.*}` variables are those of vscode-jest's `v2` entries. */
import { findNodeAtLocation, parseTree, type ParseError } from 'jsonc-parser';
import { relative, sep } from 'node:path';
import { parse } from 'shell-quote';
import { TetherError } from '../protocol/tether-error';
import { addToJson } from '../project/json-text';
import { lineEndOf } from '../project/text-file';
import { spelledFlags, type JestCommand } from './command';
import type { Setup } from './setups';

export type LaunchEntry = { name: string } & Record<string, unknown>;

const FLAGS = [
  '--runInBand',
  '--watchAll=false',
  '--testNamePattern',
  '${jest.testNamePattern}',
  '--runTestsByPath',
  '${jest.testFile}',
];

function programOf({ text, shell }: JestCommand): string[] {
  const needsShell = /^\w+=|[$`;&|*]/.test(text) && process.platform !== 'win32';
  if (needsShell) return [shell.path, ...shell.args, '-c', `${text} "$@"`, 'jest'];
  return parse(text, {}, { escape: process.platform === 'win32' ? '^' : '\\' }).filter(
    (word) => typeof word === 'string',
  );
}

export function launchEntry(name: string, root: string, setup: Setup, command: JestCommand): LaunchEntry {
  const [runtimeExecutable, ...runtimeArgs] = programOf(command);
  const nodeOptions = setup.call?.nodeOptions === undefined ? {} : { NODE_OPTIONS: command.env.NODE_OPTIONS };
  return {
    name,
    type: 'node',
    request: 'launch',
    cwd: ['${workspaceFolder}', ...relative(root, command.cwd).split(sep).filter(Boolean)].join('/'),
    runtimeExecutable,
    runtimeArgs,
    args: spelledFlags(command, FLAGS),
    env: { ...setup.settings.env, ...nodeOptions },
    // It needs a test to fill in its variables, so F5 has no use for it.
    presentation: { hidden: true },
  };
}

function configurationsIn(text: string) {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const list = tree && findNodeAtLocation(tree, ['configurations']);
  if (errors.length > 0 || tree?.type !== 'object' || (list && list.type !== 'array')) {
    const line = text.slice(0, errors[0]?.offset ?? list?.offset ?? 0).split('\n').length;
    throw new TetherError(
      `launch.json has an error on line ${line}. Correct it, then start the set-up again.`,
    );
  }
  return list;
}

const entryNamed = (text: string, name: string) =>
  configurationsIn(text)?.children?.find((entry) => findNodeAtLocation(entry, ['name'])?.value === name);

export const hasLaunchEntry = (text: string, name: string): boolean =>
  text.trim() !== '' && entryNamed(text, name) !== undefined;

/** Adds the entry, or replaces the one of the same name. All other text stays as it is. */
export function withLaunchEntry(text: string, entry: LaunchEntry): string {
  if (!text.trim()) return `${JSON.stringify({ version: '0.2.0', configurations: [entry] }, null, 2)}\n`;
  if (!configurationsIn(text)) return addToJson(text, [], [entry], 'configurations');
  const old = entryNamed(text, entry.name);
  if (!old) return addToJson(text, ['configurations'], entry);
  const before = text.slice(0, old.offset);
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const indent = /^[ \t]*/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0] ?? '';
  const block = JSON.stringify(entry, null, unit).replaceAll('\n', lineEndOf(text) + indent);
  return before + block + text.slice(old.offset + old.length);
}
