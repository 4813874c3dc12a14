/**
 * Builds the launch.json entry that the wizard offers. The entry has no flags, as the preload tells Jest which tests to
 * run.
 */
import { findNodeAtLocation, parseTree, type ParseError } from 'jsonc-parser';
import { relative, sep } from 'node:path';
import { TetherError } from '../../protocol/tether-error';
import { addToJson } from '../json-text';
import type { ShellCommand } from '../scripts/script-command';
import { inShell, kindOf } from '../scripts/shell';
import { lineEndOf } from '../text-file';
import type { Setup } from './setups';

export type LaunchEntry = { name: string } & Record<string, unknown>;

const RUN_VARIABLE = "child_process.spawn(process.env.JEST_COMMAND, { shell: true, stdio: 'inherit' })";

function programOf({ text, shell, cwd }: ShellCommand): { words: string[]; env?: Record<string, string> } {
  if (/^[\w-]+( [\w./:=@,-]+)*$/.test(text)) return { words: text.split(' ') };
  // The debugger would escape the quotes in an argument, which cmd.exe does not undo.
  if (kindOf(shell) === 'cmd') return { words: ['node', '-e', RUN_VARIABLE], env: { JEST_COMMAND: text } };
  const { file, args } = inShell(shell, text, cwd);
  return { words: [file, ...args] };
}

export function launchEntry(name: string, root: string, setup: Setup, command: ShellCommand): LaunchEntry {
  const {
    words: [runtimeExecutable, ...runtimeArgs],
    env,
  } = programOf(command);
  const assigned = Object.fromEntries(command.assigned.map((each) => [each, command.env[each]]));
  return {
    name,
    type: 'node',
    request: 'launch',
    cwd: ['${workspaceFolder}', ...relative(root, command.cwd).split(sep).filter(Boolean)].join('/'),
    runtimeExecutable,
    runtimeArgs,
    env: { ...setup.settings.env, ...assigned, ...env },
    // Only the extension can tell this entry which test to run, so it is of no use with F5.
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
  const indentUnit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const indent = /^[ \t]*/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0] ?? '';
  const block = JSON.stringify(entry, null, indentUnit).replaceAll('\n', lineEndOf(text) + indent);
  return before + block + text.slice(old.offset + old.length);
}
