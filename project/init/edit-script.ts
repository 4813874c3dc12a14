/** Wraps the export of a JavaScript or TypeScript config in `withTether`. */
import { parse } from '@babel/parser';
import type { File, Node, Statement } from '@babel/types';
import MagicString from 'magic-string';
import { keyOf, nodesIn } from '../../common/syntax';
import { messageOf } from '../../protocol/tether-error';
import { CannotEdit, lineEndOf } from '../text-file';

/** Matches comments that work only at the top of a file, and comments that head a file, such as a licence. */
const HEADER_COMMENT =
  /@jest-config-loader|@ts-(no)?check|@flow|^\/ *<reference|eslint|copyright|licen[cs]e/i;

const startOf = (node: { start?: number | null }): number => node.start ?? 0;
const endOf = (node: { end?: number | null }): number => node.end ?? 0;

export function wrapExport(text: string, fileName: string): string {
  const file = parseConfig(text, fileName);
  const nodes = nodesIn(file.program);
  const isWithTether = (node: Node) => isNamed(node, 'withTether') || keyOf(node) === 'withTether';
  const imported = nodes.some((node) => node.type === 'StringLiteral' && node.value === 'jest-tether');
  if (nodes.some(isWithTether)) {
    const aliases = nodes.flatMap((node) => {
      if (node.type === 'ImportSpecifier' && isWithTether(node.imported)) return [node.local];
      return node.type === 'ObjectProperty' && isWithTether(node) ? [node.value] : [];
    });
    const refersToWithTether = (callee: Node) =>
      isWithTether(callee) ||
      aliases.some((alias) => alias.type === 'Identifier' && isNamed(callee, alias.name));
    if (imported && nodes.some((node) => node.type === 'CallExpression' && refersToWithTether(node.callee)))
      return text;
    throw new CannotEdit('it already has something named withTether, which does not wrap the config');
  }

  const edit = new MagicString(text);
  const style = styleOf(text, file, nodes);
  const isModule = wrapModuleExport(file.program.body, nodes, edit, style);
  if (!isModule) wrapCommonJsExport(file.program.body, nodes, edit, style);
  const from = `${style.quote}jest-tether${style.quote}`;
  const line = isModule ? `import { withTether } from ${from}` : `const { withTether } = require(${from})`;
  addImport(file, edit, line + style.semicolon, style);
  return edit.toString();
}

/** Whether a config sets nothing but jest-tether's parts, like the config that `init` creates. */
export function holdsOnlyParts(text: string, fileName: string): boolean {
  let nodes: Node[];
  try {
    nodes = nodesIn(parseConfig(text, fileName).program);
  } catch {
    // Jest's loader may know syntax that our parser does not.
    return false;
  }
  return nodes.every((node) => {
    if (node.type === 'StringLiteral')
      return /^(default|jest|jest-tether(\/.*)?|reporters|watchPlugins|runner)$/.test(node.value);
    if (node.type === 'ObjectProperty')
      return /^(withTether|reporters|watchPlugins|runner|reach)$/.test(keyOf(node) ?? '');
    return true;
  });
}

export function parseConfig(text: string, fileName: string): File {
  try {
    return parse(text, {
      sourceType: 'unambiguous',
      createParenthesizedExpressions: true,
      plugins: /\.[cm]?ts$/.test(fileName) ? ['typescript'] : [],
    });
  } catch (error) {
    throw new CannotEdit(`it does not parse: ${messageOf(error).replace(/\.$/, '')}`);
  }
}

interface Style {
  quote: string;
  semicolon: string;
  lineEnd: string;
}

export function styleOf(text: string, file: File, nodes: Node[]): Style {
  const string = nodes.find((node) => node.type === 'StringLiteral');
  return {
    quote: (string && text[startOf(string)]) ?? "'",
    semicolon: file.program.body.some((statement) => text[endOf(statement) - 1] === ';') ? ';' : '',
    lineEnd: lineEndOf(text),
  };
}

/** Returns whether the file has an export in module syntax. */
function wrapModuleExport(statements: Statement[], nodes: Node[], edit: MagicString, style: Style): boolean {
  for (const statement of statements) {
    if (statement.type === 'TSExportAssignment' || statement.type === 'ExportDefaultDeclaration') {
      const value = statement.type === 'TSExportAssignment' ? statement.expression : statement.declaration;
      if (value.type === 'FunctionDeclaration' && value.id) {
        edit.remove(startOf(statement), startOf(value));
        appendStatement(edit, `export default withTether(${value.id.name})`, style);
      } else if (isUsedLater(value, nodes)) {
        throw new CannotEdit('it goes on using the config after it exports it');
      } else {
        wrap(value, edit);
        // The declaration has become an expression, and without a semicolon the next line could continue it.
        if (value.type === 'FunctionDeclaration') edit.appendLeft(endOf(value), ';');
      }
      return true;
    }
    if (statement.type !== 'ExportNamedDeclaration') continue;
    const specifier = statement.specifiers.find(({ exported }) => isNamed(exported, 'default'));
    if (!specifier) continue;
    if (statement.source || statement.specifiers.length > 1 || specifier.type !== 'ExportSpecifier') {
      throw new CannotEdit('it exports the config from another file, or in a list with other names');
    }
    if (statement !== statements.at(-1)) throw new CannotEdit('it has more code after its export');
    const exported = `export default withTether(${specifier.local.name})${style.semicolon}`;
    edit.update(startOf(statement), endOf(statement), exported);
    return true;
  }
  return false;
}

function wrapCommonJsExport(statements: Statement[], nodes: Node[], edit: MagicString, style: Style): void {
  const isExports = (node: Node) =>
    node.type === 'MemberExpression' && isNamed(node.object, 'module') && keyOf(node) === 'exports';
  const isDefault = (node: Node) =>
    node.type === 'MemberExpression' && isNamed(node.object, 'exports') && keyOf(node) === 'default';
  const uses = nodes.filter((node) => isExports(node) || isNamed(node, 'exports'));
  if (uses.length === 0) throw new CannotEdit('it has no default export and no module.exports');

  const values = statements.flatMap((statement) => {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    return node?.type === 'AssignmentExpression' && isExports(node.left) ? [node.right] : [];
  });
  const [value] = values;
  if (value && nodes.filter(isExports).length === 1 && !isUsedLater(value, nodes)) return wrap(value, edit);
  // The export is built up in steps or in branches, so the config is complete only at the end of the file.
  const target = nodes.some(isDefault) ? 'exports.default' : 'module.exports';
  appendStatement(edit, `${target} = withTether(${target})`, style);
}

function wrap(value: Node, edit: MagicString): void {
  edit.appendRight(startOf(value), 'withTether(').appendLeft(endOf(value), ')');
}

function appendStatement(edit: MagicString, code: string, { lineEnd, semicolon }: Style): void {
  edit.append((/[\r\n]$/.test(edit.original) ? '' : lineEnd) + lineEnd + code + semicolon + lineEnd);
}

function addImport({ program, comments }: File, edit: MagicString, line: string, { lineEnd }: Style): void {
  const text = edit.original;
  const firstOther = program.body.findIndex((statement) => !isImport(statement));
  const [lastImport, first] = [program.body[firstOther - 1], program.body[firstOther]];
  if (lastImport && first) {
    const restOfLine = /^[ \t]*(\/\/.*)?(?=[\r\n])/.exec(text.slice(endOf(lastImport)))?.[0] ?? '';
    const continues = first.loc?.start.line === lastImport.loc?.end.line;
    edit.appendLeft(endOf(lastImport) + restOfLine.length, lineEnd + line + (continues ? lineEnd : ''));
    return;
  }
  // A comment right above the first statement is about that statement and may give its type, so the import goes above
  // it.
  let position = startOf(first ?? program);
  for (const comment of (comments ?? []).filter((each) => endOf(each) <= position).reverse()) {
    const gap = text.slice(endOf(comment), position);
    if (!/^[ \t]*(\r\n|\n|\r)?[ \t]*$/.test(gap)) break;
    if (HEADER_COMMENT.test(comment.value) && !/-next-line/.test(comment.value)) break;
    position = startOf(comment);
  }
  edit.appendLeft(position, line + lineEnd + lineEnd);
}

function isImport(statement: Statement): boolean {
  if (statement.type === 'ImportDeclaration' || statement.type === 'TSImportEqualsDeclaration') return true;
  const value = statement.type === 'VariableDeclaration' ? statement.declarations[0]?.init : undefined;
  return value?.type === 'CallExpression' && isNamed(value.callee, 'require');
}

/** `withTether` makes a copy, which would miss a later change to the original. */
const isUsedLater = (value: Node, nodes: Node[]): boolean =>
  value.type === 'Identifier' &&
  nodes.some((node) => isNamed(node, value.name) && startOf(node) >= endOf(value));

const isNamed = (node: Node, name: string): boolean => node.type === 'Identifier' && node.name === name;
