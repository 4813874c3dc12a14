/** Helpers for inspecting Babel's syntax tree. */
import type * as BabelParser from '@babel/parser';
import type { ParserPlugin } from '@babel/parser';
import type { Function as FunctionNode, File, Identifier, Node, Program } from '@babel/types';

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

/** Returns the node and all of its descendants. */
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

/** Returns the name of a property, such as the `b` of `a.b`, `a['b']` and `{ b: 1 }`. */
export function keyOf(node: Node): string | undefined {
  if (!('computed' in node)) return undefined;
  const key = 'property' in node ? node.property : node.key;
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

/** Returns the sets of Babel parser plugins to try for the file, the likeliest first. */
export function parserPluginSetsFor(fileName: string): ParserPlugin[][] {
  const tsx: ParserPlugin[] = ['typescript', 'jsx'];
  let languages: ParserPlugin[][] = [['flow', 'jsx'], tsx];
  if (/\.[cm]?ts$/i.test(fileName)) languages = [['typescript']];
  if (/\.[cm]?tsx$/i.test(fileName)) languages = [tsx];
  return (['decorators-legacy', 'decorators'] as const).flatMap((decorators) =>
    languages.map((plugins): ParserPlugin[] => [...plugins, decorators, 'decoratorAutoAccessors']),
  );
}

/** Parses a module as its author wrote it. If no set of plugins fits, it throws the error of the likeliest one. */
export const parseSource = (babel: typeof BabelParser, path: string, source: string): Program =>
  parseWithComments(babel, path, source).program;

/** Does the same as `parseSource`, and returns the list of comments too. */
export function parseWithComments(babel: typeof BabelParser, path: string, source: string): File {
  let failure: unknown;
  for (const plugins of parserPluginSetsFor(path)) {
    try {
      return babel.parse(source, {
        sourceType: 'unambiguous',
        allowReturnOutsideFunction: true,
        attachComment: false,
        plugins,
      });
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

/** Parses what a transformer has made of a module. With `keepsParentheses`, an expression's span includes them. */
export const parseCompiled = (babel: typeof BabelParser, code: string, keepsParentheses = false): Program =>
  babel.parse(code, {
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    allowAwaitOutsideFunction: true,
    allowNewTargetOutsideFunction: true,
    attachComment: false,
    errorRecovery: true,
    createParenthesizedExpressions: keepsParentheses,
  }).program;

/** Returns a variable's name without the underscores and the number that a transformer adds if the name is taken. */
export const stemOf = (name: string): string => name.replace(/^_+|_?\d+$/g, '');

/** The offsets of a node's first character, and of the one after its last. */
export interface Span {
  start: number;
  end: number;
}

export const spanOf = ({ start, end }: Pick<Node, 'start' | 'end'>): Span => ({
  start: start ?? 0,
  end: end ?? 0,
});

/** Whether the node is a function or a method that has a body. */
export const isFunctionWithBody = (node: Node): node is FunctionNode => 'params' in node && 'body' in node;

/**
 * Returns the last name in the target of an assignment, or the key of a field: the `b` of `b`, `a.b` and `class { b = 1
 * }`. The result is `#` for any private name, `[]` for a pattern, and empty for a computed key.
 */
export function targetNameOf(target: Node): string {
  const node = bare(target);
  if (node.type === 'Identifier') return node.name;
  if (node.type.endsWith('Pattern')) return '[]';
  const key = 'property' in node ? node.property : 'key' in node ? node.key : undefined;
  return typeof key === 'object' && key?.type === 'PrivateName' ? '#' : (keyOf(node) ?? '');
}

/** The variables that a pattern or a parameter binds. */
export function variablesOf(pattern: Node | null): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) =>
        variablesOf(each.type === 'RestElement' ? each : each.value),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(variablesOf);
    case 'AssignmentPattern':
      return variablesOf(pattern.left);
    case 'RestElement':
      return variablesOf(pattern.argument);
    case 'TSParameterProperty':
      return variablesOf(pattern.parameter);
    default:
      return [];
  }
}
