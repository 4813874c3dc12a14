/** Tells whether an edit of a test file has only added tests, which leaves its other tests as they were. */
import type * as BabelParser from '@babel/parser';
import type { CallExpression, Node, Statement } from '@babel/types';
import { isFunction, parseSource, spanOf } from '../../../common/syntax';

export function onlyAddsTests(
  babel: typeof BabelParser,
  path: string,
  before: string,
  after: string,
): boolean {
  const textOf = (source: string, node: Node, end = spanOf(node).end) =>
    source.slice(spanOf(node).start, end);
  const keeps = (old: Statement, now: Statement): boolean => {
    const [oldBlock, block] = [groupBodyOf(old), groupBodyOf(now)];
    if (!oldBlock || !block) return textOf(before, old) === textOf(after, now);
    const hasSameHead =
      textOf(before, old, spanOf(oldBlock).start) === textOf(after, now, spanOf(block).start);
    return hasSameHead && keepsAll(oldBlock.body, block.body);
  };
  const keepsAll = (old: Statement[], now: Statement[]): boolean => {
    let kept = 0;
    for (const statement of now) {
      const next = old[kept];
      if (next && keeps(next, statement)) kept++;
      else if (!onlyDeclaresTests(statement)) return false;
    }
    return kept === old.length;
  };
  try {
    return keepsAll(parseSource(babel, path, before).body, parseSource(babel, path, after).body);
  } catch {
    return false;
  }
}

/** Returns the call if the statement calls one of these names, with arguments that run no code as they are read. */
function plainCallOf(statement: Statement, ...names: string[]): CallExpression | undefined {
  const call = statement.type === 'ExpressionStatement' && statement.expression;
  if (!call || call.type !== 'CallExpression' || call.callee.type !== 'Identifier') return undefined;
  const isPlain = (node: Node) =>
    isFunction(node) ||
    (node.type === 'TemplateLiteral' ? node.expressions.length === 0 : node.type.endsWith('Literal'));
  return names.includes(call.callee.name) && call.arguments.every(isPlain) ? call : undefined;
}

function groupBodyOf(statement: Statement): Extract<Node, { type: 'BlockStatement' }> | undefined {
  const callback = plainCallOf(statement, 'describe')?.arguments[1];
  return callback && isFunction(callback) && callback.body.type === 'BlockStatement'
    ? callback.body
    : undefined;
}

const onlyDeclaresTests = (statement: Statement): boolean =>
  plainCallOf(statement, 'test', 'it') !== undefined ||
  (groupBodyOf(statement)?.body.every(onlyDeclaresTests) ?? false);
