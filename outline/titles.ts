/** Turns the first argument of a declaration into the pattern that its titles will match. */
import type { Node } from '@babel/types';
import type { TitlePattern } from '../protocol/messages';
import { plainTitle } from '../protocol/selection';
import { bare } from '../common/syntax';

/** A `$field` is taken to the next space, since a table's keys may hold any character. */
const PLACEHOLDER = /%[sdifjoOpc#$%]|\$\S+/;

export function titlePatternOf(argument: Node, formatted: boolean): TitlePattern {
  const parts = fixedParts(argument).flatMap((part) => (formatted ? part.split(PLACEHOLDER) : part));
  return parts.length === 1 ? (parts[0] ?? '') : parts;
}

export function labelOf(argument: Node, text: string): string {
  const [only, ...rest] = fixedParts(argument);
  if (only !== undefined && rest.length === 0) return only;
  const source = text.slice(argument.start ?? 0, argument.end ?? 0).replace(/\s+/g, ' ');
  return argument.type === 'TemplateLiteral' ? source.slice(1, -1) : source;
}

function fixedParts(expression: Node): string[] {
  const node = bare(expression);
  if (node.type === 'StringLiteral') return [plainTitle(node.value)];
  if (node.type === 'TemplateLiteral')
    return node.quasis.map(({ value }) => plainTitle(value.cooked ?? value.raw));
  if (node.type !== 'BinaryExpression' || node.operator !== '+') return ['', ''];
  const left = fixedParts(node.left);
  const [first = '', ...right] = fixedParts(node.right);
  return [...left.slice(0, -1), (left.at(-1) ?? '') + first, ...right];
}
