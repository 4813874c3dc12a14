/**
 * Says how one node of a syntax tree can be mutated. The kinds of change have the names that Stryker gives them, so that
 * its comments and its report viewers apply.
 */
import type { LogicalExpression, Node } from '@babel/types';
import { bare, spanOf } from '../../../../common/syntax';
import type { TextEdit } from '../../../../common/text';

export interface Change {
  mutator: string;
  edit: TextEdit;
  /** The offset of the operator, if that is what changes. It may lie on a later line than the node's start. */
  operatorAt?: number;
}

/** For each operator, the kind of change and the operators that take its place. */
const swaps = (mutator: string, table: string): [string, { mutator: string; others: string[] }][] =>
  table.split(', ').map((row) => {
    const [operator = '', , ...others] = row.split(' ');
    return [operator, { mutator, others }];
  });

const INFIX_SWAPS = new Map([
  ...swaps('EqualityOperator', '< to <= >=, <= to < >, > to >= <=, >= to > <'),
  ...swaps('EqualityOperator', '== to !=, != to ==, === to !==, !== to ==='),
  ...swaps('ArithmeticOperator', '+ to -, - to +, * to /, / to *, % to *'),
  ...swaps('LogicalOperator', '&& to ||, || to &&, ?? to &&'),
  ...swaps('AssignmentOperator', '+= to -=, -= to +=, *= to /=, /= to *=, %= to *=, <<= to >>=, >>= to <<='),
  ...swaps('AssignmentOperator', '&= to |=, |= to &=, &&= to ||=, ||= to &&=, ??= to &&='),
]);
/** The text that takes the place of an empty string or list. */
const FILLING = 'mutant';

export function changesOf(node: Node, parent: Node, source: string): Change[] {
  const replacing = (mutator: string, text: string): Change => ({ mutator, edit: { ...spanOf(node), text } });
  return [
    ...fixedOutcomesOf(node, parent).map((outcome) => replacing('ConditionalExpression', `${outcome}`)),
    ...operatorChangesOf(node, parent, source),
    ...emptyingsOf(node, parent, source).map(([mutator, text]) => replacing(mutator, text)),
    ...(node.type === 'ArrowFunctionExpression' &&
    node.body.type !== 'BlockStatement' &&
    !isUndefined(node.body)
      ? [{ mutator: 'ArrowFunction', edit: { ...spanOf(node.body), text: 'undefined' } }]
      : []),
  ];
}

/** Returns the values that a condition is fixed to. It leaves out those that fixing the condition around it gives too. */
function fixedOutcomesOf(node: Node, parent: Node): boolean[] {
  const isTest = 'test' in parent && parent.test === node;
  const isCondition =
    node.type === 'LogicalExpression'
      ? node.operator !== '??'
      : node.type === 'BinaryExpression' && INFIX_SWAPS.get(node.operator)?.mutator === 'EqualityOperator';
  if (node.type === 'BooleanLiteral') return [];
  if (isTest && /^(While|DoWhile|For)Statement$/.test(parent.type)) return [false];
  if (!isCondition && !(isTest && parent.type !== 'SwitchCase')) return [];
  return parent.type === 'LogicalExpression' && parent.operator !== '??'
    ? [parent.operator === '&&']
    : [true, false];
}

function operatorChangesOf(node: Node, parent: Node, source: string): Change[] {
  const { start, end } = spanOf(node);
  const offsetOf = (operator: string, from: number, to: number) =>
    from + withoutComments(source.slice(from, to)).indexOf(operator);
  const swapping = (mutator: string, at: number, operator: string, text: string): Change => ({
    mutator,
    edit: { start: at, end: at + operator.length, text },
    operatorAt: at,
  });
  switch (node.type) {
    case 'BinaryExpression':
    case 'LogicalExpression':
    case 'AssignmentExpression': {
      const { left, right, operator } = node;
      const { mutator = '', others = [] } = INFIX_SWAPS.get(operator) ?? {};
      // Taking one string from another makes no sense, and a mutant of the string itself says more.
      if (operator.startsWith('+') && [left, right].some(isText)) return [];
      const at = offsetOf(operator, spanOf(left).end, spanOf(right).start);
      return others.map((other) =>
        node.type === 'LogicalExpression'
          ? {
              mutator,
              edit: { start, end, text: withOperator(node, parent, source, at, other) },
              operatorAt: at,
            }
          : swapping(mutator, at, operator, other),
      );
    }
    case 'UnaryExpression': {
      if (node.operator === '!') return [swapping('BooleanLiteral', start, '!', '')];
      const other = ({ '+': '-', '-': '+', '~': '' } as Record<string, string>)[node.operator];
      return other === undefined ? [] : [swapping('UnaryOperator', start, node.operator, other)];
    }
    case 'UpdateExpression':
      return [
        swapping('UpdateOperator', node.prefix ? start : end - 2, '++', node.operator === '++' ? '--' : '++'),
      ];
    case 'OptionalMemberExpression':
    case 'OptionalCallExpression': {
      if (!node.optional) return [];
      const isCall = node.type === 'OptionalCallExpression';
      const at = offsetOf('?.', spanOf(isCall ? node.callee : node.object).end, end);
      return [swapping('OptionalChaining', at, '?.', isCall || node.computed ? '' : '.')];
    }
    default:
      return [];
  }
}

/** Returns a logical expression with another operator. These differ in precedence, so parentheses keep the parts together. */
function withOperator(
  node: LogicalExpression,
  parent: Node,
  source: string,
  at: number,
  operator: string,
): string {
  const grouped = (part: Node, text: string) =>
    part.type === 'LogicalExpression' && !part.extra?.parenthesized
      ? text.replace(/^(\s*)([^]*)/, '$1($2)')
      : text;
  const [{ start, end }, leftEnd] = [spanOf(node), spanOf(node.left).end];
  const left = grouped(node.left, source.slice(start, leftEnd)) + source.slice(leftEnd, at);
  const text = left + operator + grouped(node.right, source.slice(at + node.operator.length, end));
  return parent.type === 'LogicalExpression' ? grouped(node, text) : text;
}

/** Replaces the comments in a text without strings by spaces, so that its offsets stay. */
const withoutComments = (text: string): string =>
  text.replace(/\/\*[^]*?\*\/|\/\/.*/g, (comment) => ' '.repeat(comment.length));

/** Returns the changes that take the content out of a literal or a block, or put some into an empty literal. */
function emptyingsOf(node: Node, parent: Node, source: string): [mutator: string, text: string][] {
  switch (node.type) {
    case 'BooleanLiteral':
      return [['BooleanLiteral', `${!node.value}`]];
    case 'StringLiteral':
    case 'TemplateLiteral': {
      const { start, end } = spanOf(node);
      const quote = source.charAt(start);
      return isValue(node, parent)
        ? [['StringLiteral', quote + (end - start > 2 ? '' : FILLING) + quote]]
        : [];
    }
    case 'ArrayExpression':
      return [['ArrayDeclaration', node.elements.length > 0 ? '[]' : `['${FILLING}']`]];
    case 'ObjectExpression':
      return node.properties.length > 0 && parent.type !== 'ImportExpression' && !isImport(parent)
        ? [['ObjectLiteral', '{}']]
        : [];
    case 'BlockStatement':
      return node.body.length > 0 && !callsSuper(node) ? [['BlockStatement', '{}']] : [];
    case 'SwitchCase': {
      const [first] = node.consequent;
      if (!first) return [];
      const head = source.slice(spanOf(node).start, spanOf(first).start);
      return [['ConditionalExpression', `${head.slice(0, withoutComments(head).lastIndexOf(':'))}:`]];
    }
    default:
      return [];
  }
}

/** Whether a string is a value of the program. The others name a module or a property, or are read by a compiler. */
function isValue(node: Node, parent: Node): boolean {
  if ('key' in parent && parent.key === node) return 'computed' in parent && parent.computed === true;
  if (parent.type === 'CallExpression') {
    const callee = parent.callee.type === 'MemberExpression' ? parent.callee.object : parent.callee;
    return (
      !isImport(parent) && !(callee.type === 'Identifier' && ['require', 'Symbol'].includes(callee.name))
    );
  }
  if (parent.type === 'ExportDefaultDeclaration') return true;
  return !/^(Import|Export|JSXAttribute|TaggedTemplate|ExpressionStatement|TSModule)/.test(parent.type);
}

const isImport = (node: Node): boolean => node.type === 'CallExpression' && node.callee.type === 'Import';

const isUndefined = (node: Node): boolean => node.type === 'Identifier' && node.name === 'undefined';

const isText = (node: Node): boolean =>
  node.type === 'BinaryExpression' && node.operator === '+'
    ? isText(node.right)
    : ['StringLiteral', 'TemplateLiteral'].includes(bare(node).type);

/** A constructor without its `super()` cannot run at all, and compilers differ on whether it compiles. */
const callsSuper = ({ body }: Extract<Node, { type: 'BlockStatement' }>): boolean =>
  body.some(
    (statement) =>
      statement.type === 'ExpressionStatement' &&
      statement.expression.type === 'CallExpression' &&
      statement.expression.callee.type === 'Super',
  );
