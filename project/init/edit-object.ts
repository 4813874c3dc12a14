/**
 * Adds the runner to the object that the config of an entry in `projects` exports. `withTether` cannot be used there,
 * because it would add options that Jest refuses in a project's config.
 */
import type { Node, ObjectExpression } from '@babel/types';
import { keyOf, nodesIn } from '../../common/syntax';
import { CannotEdit } from '../text-file';
import { parseConfig, styleOf } from './edit-script';

/** Inserts `runner` as the first property, so that a runner which the config spreads in still wins. */
export function addRunnerProperty(text: string, fileName: string, runner: string): string {
  const file = parseConfig(text, fileName);
  const nodes = nodesIn(file.program);
  const [exported, ...others] = nodes.flatMap((node) => exportOf(node) ?? []);
  const object = others.length === 0 ? objectIn(exported, nodes) : undefined;
  if (!object) throw new CannotEdit('it does not export an object that is written in it');

  const { quote } = styleOf(text, file, nodes);
  const at = (object.start ?? 0) + 1;
  const property = `runner: ${quote}${runner}${quote}`;
  const lineBreak = /^[ \t]*((\r\n|\n|\r)[ \t]*)/.exec(text.slice(at))?.[1];
  const isEmpty = object.properties.length === 0;
  return text.slice(0, at) + (isEmpty ? ` ${property} ` : `${lineBreak ?? ' '}${property},`) + text.slice(at);
}

function exportOf(node: Node): Node | undefined {
  if (node.type === 'ExportDefaultDeclaration') return node.declaration;
  if (node.type === 'TSExportAssignment') return node.expression;
  return node.type === 'AssignmentExpression' && keyOf(node.left) === 'exports' ? node.right : undefined;
}

function objectIn(node: Node | null | undefined, nodes: Node[]): ObjectExpression | undefined {
  switch (node?.type) {
    case 'ObjectExpression':
      return node;
    case 'ParenthesizedExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return objectIn(node.expression, nodes);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'FunctionDeclaration': {
      if (node.body.type !== 'BlockStatement') return objectIn(node.body, nodes);
      return objectIn(node.body.body.find((each) => each.type === 'ReturnStatement')?.argument, nodes);
    }
    // This covers calls such as `defineConfig({ ... })`, and calls of the function that `next/jest` returns.
    case 'CallExpression':
      return node.arguments.length === 1 ? objectIn(node.arguments[0], nodes) : undefined;
    case 'Identifier': {
      const [declarator, ...otherDeclarators] = nodes.filter(
        (each) =>
          each.type === 'VariableDeclarator' && each.id.type === 'Identifier' && each.id.name === node.name,
      );
      if (declarator?.type !== 'VariableDeclarator' || otherDeclarators.length > 0) return undefined;
      return objectIn(
        declarator.init,
        nodes.filter((each) => each !== declarator),
      );
    }
    default:
      return undefined;
  }
}
