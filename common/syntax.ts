/** Small questions about Babel's syntax tree. */
import type { ParserPlugin } from '@babel/parser';
import type { Node } from '@babel/types';

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && typeof (value as Node).type === 'string';

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node)) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const element of value) if (isNode(element)) children.push(element);
  }
  return children;
}

/** The node and all below it. */
export const nodesIn = (node: Node): Node[] => [node, ...childrenOf(node).flatMap(nodesIn)];

/** The expression without the type syntax around it. */
export function bare(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
    case 'TypeCastExpression':
      return bare(node.expression);
    default:
      return node;
  }
}

export const isFunction = (node: Node) =>
  node.type === 'ArrowFunctionExpression' ||
  node.type === 'FunctionExpression' ||
  node.type === 'FunctionDeclaration';

/** The `b` of `a.b`, `a['b']` and `{ b: 1 }`. */
export function keyOf(node: Node): string | undefined {
  if (!('computed' in node)) return undefined;
  const key = 'property' in node ? node.property : node.key;
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

/** The sets of plugins with which Babel's parser may read the file, the likeliest first. */
export function dialectsOf(fileName: string): ParserPlugin[][] {
  const tsx: ParserPlugin[] = ['typescript', 'jsx'];
  let languages: ParserPlugin[][] = [['flow', 'jsx'], tsx];
  if (/\.[cm]?ts$/i.test(fileName)) languages = [['typescript']];
  if (/\.[cm]?tsx$/i.test(fileName)) languages = [tsx];
  return (['decorators-legacy', 'decorators'] as const).flatMap((decorators) =>
    languages.map((plugins): ParserPlugin[] => [...plugins, decorators, 'decoratorAutoAccessors']),
  );
}
