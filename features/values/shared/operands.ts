/** Finds the operands of an expression or a statement, in a source and in its compiled code alike. */
import type { Node } from '@babel/types';
import { bare, childrenOf } from '../../../common/syntax';

/** Matches the expressions whose value cannot be seen in the code. */
const READS_VALUE = /^(Identifier|(Optional)?(Member|Call)Expression|AwaitExpression)$/;

/** Returns the direct operands that are worth showing, and around which a call can be put without changing anything. */
export function operandsOf(node: Node): Node[] {
  const test = 'test' in node && node.type !== 'SwitchCase' ? node.test : undefined;
  const isWorthShowing = (operand: Node) =>
    (READS_VALUE.test(operand.type) && !(operand.type === 'Identifier' && operand.name === 'undefined')) ||
    (operand === test && !operand.type.endsWith('Literal'));
  return partsOf(node)
    .flatMap((part) => (part ? bare(part) : []))
    .filter(isWorthShowing);
}

function partsOf(node: Node): (Node | null | undefined)[] {
  switch (node.type) {
    case 'BinaryExpression':
    case 'LogicalExpression':
    case 'ConditionalExpression':
    case 'ArrayExpression':
    case 'TemplateLiteral':
    case 'SpreadElement':
    case 'JSXExpressionContainer':
      return childrenOf(node);
    case 'UnaryExpression':
      // These two operators take a name, which need not have a value.
      return node.operator === 'typeof' || node.operator === 'delete' ? [] : [node.argument];
    case 'AssignmentExpression':
      return node.operator === '=' ? [] : [node.right];
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return node.computed ? [node.property] : [];
    case 'CallExpression':
      return [node.callee.type === 'MemberExpression' ? node.callee.object : undefined, ...node.arguments];
    case 'OptionalCallExpression':
    case 'NewExpression':
      return node.arguments;
    case 'ObjectExpression':
      return node.properties.map((each) =>
        each.type === 'ObjectProperty' && !each.shorthand ? each.value : undefined,
      );
    case 'IfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return [node.test];
    case 'SwitchStatement':
      return [node.discriminant];
    case 'ForOfStatement':
    case 'ForInStatement':
      return [node.right];
    default:
      return [];
  }
}
