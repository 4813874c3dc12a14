/**
 * Adds values to JSON with comments by only inserting text, because jsonc-parser's own edits reformat neighbouring
 * lines.
 */
import { findNodeAtLocation, parseTree, type JSONPath, type Node } from 'jsonc-parser';
import { CannotEdit, lineEndOf } from './text-file';

export function nodeAt(text: string, path: JSONPath): Node | undefined {
  const root = parseTree(text.replace(/^\uFEFF/, ' '));
  return root && findNodeAtLocation(root, path);
}

/** Adds `value` to the array at `path`, or as the property `key` to the object there. */
export function addToJson(text: string, path: JSONPath, value: unknown, key?: string): string {
  const container = nodeAt(text, path);
  if (container?.type !== (key === undefined ? 'array' : 'object')) {
    throw new CannotEdit(`its ${path.join('.') || 'top level'} is not of the type that Jest expects`);
  }
  const lineEnd = lineEndOf(text);
  const indentUnit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const prefix = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const block = (indent: string) =>
    (prefix + JSON.stringify(value, null, indentUnit)).replaceAll('\n', lineEnd + indent);
  const insert = (at: number, added: string) => text.slice(0, at) + added + text.slice(at);

  const last = container.children?.at(-1);
  if (!last) {
    const outerIndent = indentAt(text, container);
    if (key === undefined) return insert(container.offset + 1, JSON.stringify(value));
    const closing = /[\r\n]/.test(text.slice(container.offset, endOf(container)))
      ? ''
      : lineEnd + outerIndent;
    return insert(
      container.offset + 1,
      lineEnd + outerIndent + indentUnit + block(outerIndent + indentUnit) + closing,
    );
  }
  const restOfLine = /^[ \t]*(\/\*.*?\*\/[ \t]*)*(\/\/.*)?(?=[\r\n])/.exec(text.slice(endOf(last)))?.[0];
  if (restOfLine === undefined) return insert(endOf(last), `, ${prefix}${JSON.stringify(value)}`);
  // A comment at the end of the line stays with the entry that it is about.
  const indent = indentAt(text, last);
  const after = endOf(last) + restOfLine.length;
  return `${text.slice(0, endOf(last))},${restOfLine}${lineEnd}${indent}${block(indent)}${text.slice(after)}`;
}

const endOf = (node: Node): number => node.offset + node.length;

function indentAt(text: string, { offset }: Node): string {
  const lineStart = Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1;
  return /^[ \t]*/.exec(text.slice(lineStart, offset))?.[0] ?? '';
}
