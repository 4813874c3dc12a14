/** Describes a module's source as the plain data that a recording carries. */
import type { Node } from '@babel/types';
import { Lines } from '../../../common/lines';
import { groupBy } from '../../../common/maps';
import { bare, keyOf, spanOf, targetNameOf } from '../../../common/syntax';
import type { Mention, StepMap } from '../../../protocol/recording/format';
import type { Binding, Callable, ModuleSyntax, Reference, Unit } from './module-syntax';

const indexesOf = <Item>(items: Item[]) => {
  const indexes = new Map<Item | undefined, number>(items.map((item, index) => [item, index]));
  return (item: Item | undefined) => indexes.get(item);
};

/** The places and the variables are numbered in the order given. */
export function stepMapOf(
  source: string,
  syntax: ModuleSyntax,
  units: Unit[],
  variables: Binding[],
): StepMap {
  const lines = new Lines(source, 'editor');
  const [functionIndex, scopeIndex] = [indexesOf(syntax.functions), indexesOf(syntax.scopes)];
  const variableIndex = indexesOf(variables);
  const byNode = new Map(syntax.references.map(({ node, binding }) => [node, variableIndex(binding)]));
  const references = groupBy(syntax.references, ({ node }) => syntax.unitAt(spanOf(node).start));
  const mentionsIn = (unit: Unit) =>
    (references.get(unit) ?? [])
      .filter(({ scope }) => scope.owner === unit.scope.owner)
      .flatMap((reference) => mentionOf(reference, syntax, (node) => byNode.get(node)) ?? []);
  return {
    source,
    functions: syntax.functions.map((callable) => {
      const { node } = callable;
      const last = node.type === 'Program' ? (node.body.at(-1) ?? node) : node;
      const { line: endLine, column: endColumn } = lines.positionAt(Math.max(0, spanOf(last).end - 1));
      return {
        name: nameOf(callable, syntax),
        line: lines.positionAt(spanOf(node).start).line,
        endLine,
        endColumn,
      };
    }),
    scopes: syntax.scopes.map(({ parent, owner, bindings }) => ({
      parent: scopeIndex(parent),
      owner: functionIndex(owner) ?? 0,
      variables: [...bindings.values()].flatMap((binding) => variableIndex(binding) ?? []),
    })),
    variables: variables.map(({ name, readyAt, kind }) => ({
      name,
      readyAt,
      isDefinition: kind === 'definition' || undefined,
    })),
    places: units.map((unit) => {
      const { node, head, scope } = unit;
      const owner = scope.owner.node;
      return {
        ...head,
        ...lines.positionAt(head.start),
        endLine: lines.positionAt(head.end).line,
        owner: functionIndex(scope.owner) ?? 0,
        scope: scopeIndex(scope) ?? 0,
        isReturn: node.type === 'ReturnStatement' || owner.body === node || undefined,
        mentions: mentionsIn(unit),
      };
    }),
  };
}

function mentionOf(
  { node }: Reference,
  { parents }: ModuleSyntax,
  variableOf: (node: Node) => number | undefined,
): Mention | undefined {
  const variable = variableOf(node);
  if (variable === undefined) return undefined;
  const path: Mention['path'] = [];
  let whole = node;
  for (let outer = parents.get(whole); outer; whole = outer, outer = parents.get(whole)) {
    if (bare(outer) === bare(whole)) continue;
    if (!('object' in outer && 'property' in outer && 'computed' in outer) || outer.object !== whole) break;
    const user = parents.get(outer);
    const { property } = outer;
    const index = outer.computed ? variableOf(bare(property)) : undefined;
    const key = keyOf(outer) ?? (property.type === 'NumericLiteral' ? String(property.value) : undefined);
    const isMethod = user !== undefined && 'callee' in user && user.callee === outer;
    if (isMethod || (key ?? index) === undefined) break;
    path.push(key ?? { variable: index ?? 0 });
  }
  return { variable, path, ...accessOf(whole, parents) };
}

function accessOf(node: Node, parents: Map<Node, Node>): Pick<Mention, 'isRead' | 'isWritten'> {
  const outer = parents.get(node);
  const [read, written] = [
    { isRead: true, isWritten: false },
    { isRead: false, isWritten: true },
  ];
  switch (outer?.type) {
    case 'UpdateExpression':
      return { isRead: true, isWritten: true };
    case 'AssignmentExpression':
      return outer.left === node ? { isRead: outer.operator !== '=', isWritten: true } : read;
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return outer.left === node ? written : read;
    case 'VariableDeclarator':
      return outer.id === node ? written : read;
    case 'ObjectProperty':
      return outer.value === node && parents.get(outer)?.type === 'ObjectPattern' ? written : read;
    case 'ArrayPattern':
    case 'RestElement':
      return written;
    default:
      return outer?.type.startsWith('Import') ? written : read;
  }
}

function nameOf({ node }: Callable, { parents }: ModuleSyntax): string {
  if (node.type === 'Program') return '(top level)';
  if ('id' in node && node.id) return node.id.name;
  const holder = 'key' in node ? node : parents.get(node);
  if (holder && 'key' in holder)
    return holder.key.type === 'PrivateName'
      ? `#${holder.key.id.name}`
      : (keyOf(holder) ?? '(computed name)');
  if (holder && 'callee' in holder && holder.callee !== node) {
    const callee = 'callee' in holder.callee ? holder.callee.callee : holder.callee;
    return `${targetNameOf(callee)}() callback`;
  }
  const target =
    holder?.type === 'VariableDeclarator' ? holder.id : holder && 'left' in holder && holder.left;
  return (target && targetNameOf(target)) || '(anonymous)';
}
