/**
 * Writes inline snapshots by replacing only their literals. Jest would reprint the call and run Prettier over the whole
 * file, and before version 30 it fails with Prettier 3.
 */
import type * as Babel from '@babel/types';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { applyEdits, type TextEdit } from '../../../common/text';
import { TetherError } from '../../../protocol/tether-error';
import { resolveChain } from '../../../session/user-jest';
import { checkWritable, writeSnapshotText } from './write-file';

export interface InlineSnapshot {
  /** The position of the matcher's name in the source. */
  frame: { file: string; line?: number; column?: number };
  snapshot: string;
}

export interface InlineUpdate extends InlineSnapshot {
  /** The snapshot that the matcher was given, or undefined if it was given none. */
  previous?: string;
}

/** A method call, with the name of the method and the position of that name. */
interface MethodCall {
  call: Babel.CallExpression;
  name: string;
  line: number;
  column: number;
}

interface BabelCore {
  parseSync(source: string, options: object): Babel.File;
  types: typeof Babel;
}

export const fileOf = ({ frame }: InlineSnapshot): string =>
  frame.file.startsWith('file:') ? fileURLToPath(frame.file) : frame.file;

/** Writes no file unless every update can be made. */
export function writeInlineSnapshots(updates: InlineUpdate[], circusPath: string): void {
  if (updates.length === 0) return;
  const babel = createRequire(resolveChain(circusPath, 'jest-snapshot'))('@babel/core') as BabelCore;
  const edited = [...new Set(updates.map(fileOf))].map((file) => {
    checkWritable(file);
    const updatesInFile = updates.filter((update) => fileOf(update) === file);
    return { file, text: updatedSource(babel, file, updatesInFile) };
  });
  for (const { file, text } of edited) writeSnapshotText(file, text);
}

function updatedSource(babel: BabelCore, file: string, updates: InlineUpdate[]): string {
  const source = readFileSync(file, 'utf8');
  const calls = methodCalls(babel, source, file);
  const edits = new Map<Babel.Node, TextEdit>();
  for (const update of updates) {
    const call = callAt(calls, update.frame);
    const edit = call && editOf(source, call, update);
    const place = `${file}:${update.frame.line}`;
    if (!edit) {
      throw new TetherError(
        `The inline snapshot at ${place} is not a literal in its matcher's call, so it was left alone. Edit it by hand.`,
      );
    }
    if ((edits.get(call) ?? edit).text !== edit.text) {
      throw new TetherError(`The inline snapshot at ${place} got several values. Use toMatchSnapshot there.`);
    }
    edits.set(call, edit);
  }
  return applyEdits(source, [...edits.values()]);
}

/**
 * Finds the matcher's call at a stack frame's position. On a file's first line, a byte-order mark or Jest's module
 * wrapper can shift the column, so the call is also looked for by its name there.
 */
function callAt(
  calls: MethodCall[],
  { line, column }: InlineSnapshot['frame'],
): Babel.CallExpression | undefined {
  const onLine = calls.filter((each) => each.line === line);
  const exact = onLine.filter((each) => each.column === column);
  const named = onLine.filter(({ name }) => name.endsWith('InlineSnapshot'));
  const candidates = line === 1 && named.length > 0 ? named : exact;
  return candidates.length === 1 ? candidates[0]?.call : exact.find((each) => named.includes(each))?.call;
}

function methodCalls(babel: BabelCore, source: string, file: string): MethodCall[] {
  const language = /\.[cm]?ts$/.test(file)
    ? ['typescript']
    : ['jsx', file.endsWith('.tsx') ? 'typescript' : 'flow'];
  const parserOpts = { plugins: [...language, 'decorators-legacy'], errorRecovery: true };
  const ast = babel.parseSync(source, { filename: file, configFile: false, babelrc: false, parserOpts });
  const calls = [] as MethodCall[];
  babel.types.traverseFast(ast, (node) => {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return;
    const { property } = node.callee;
    if (property.type !== 'Identifier' || !property.loc) return;
    const { line, column } = property.loc.start;
    calls.push({ call: node, name: property.name, line, column: column + 1 });
  });
  return calls;
}

/**
 * Returns the edit that puts the new snapshot into the call. Returns undefined if there was a previous snapshot but no
 * argument is a literal with its text, because we must not replace any other text in the call.
 */
function editOf(
  source: string,
  call: Babel.CallExpression,
  { snapshot, previous }: InlineUpdate,
): TextEdit | undefined {
  const nameEnd = call.callee.end ?? 0;
  const margin = /^[ \t]*/.exec(source.slice(source.lastIndexOf('\n', nameEnd) + 1))?.[0] ?? '';
  const literal = literalOf(snapshot, margin, source.includes('\r\n') ? '\r\n' : '\n');
  if (previous !== undefined) {
    const oldLiteral = call.arguments.findLast((argument) => isLiteralOf(argument, previous));
    return oldLiteral && { start: oldLiteral.start ?? 0, end: oldLiteral.end ?? 0, text: literal };
  }
  const last = call.arguments.at(-1);
  const position = last?.end ?? (call.end ?? 0) - 1;
  return { start: position, end: position, text: last ? `, ${literal}` : literal };
}

function isLiteralOf(argument: Babel.Node, snapshot: string): boolean {
  const isPlainTemplate = argument.type === 'TemplateLiteral' && argument.expressions.length === 0;
  const template = isPlainTemplate ? argument.quasis[0]?.value.cooked : undefined;
  const text = argument.type === 'StringLiteral' ? argument.value : template;
  // Whitespace is ignored, because Jest has removed the snapshot's indentation.
  return text?.replace(/\s/g, '') === snapshot.replace(/\s/g, '');
}

/**
 * Formats a snapshot as a template literal. It is indented as Jest would indent it, so that Jest removes the
 * indentation again when it compares.
 */
function literalOf(snapshot: string, margin: string, newline: string): string {
  const lines = snapshot.replace(/`|\\|\$\{/g, '\\$&').split('\n');
  const inner = margin + (margin.startsWith('\t') ? '\t' : '  ');
  const indented = lines.map((line, i) => {
    if (i === 0) return line;
    if (i === lines.length - 1) return margin + line;
    return line && inner + line;
  });
  return `\`${indented.join(newline)}\``;
}
