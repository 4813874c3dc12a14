/** Random edits of a module's text, for tests and benchmarks. */
import { parse } from '@babel/parser';
import type { Node } from '@babel/types';
import fc from 'fast-check';
import { childrenOf } from '../../common/syntax';

export interface Mutation {
  kind: string;
  start: number;
  end: number;
  text: string;
}

export const mutated = (source: string, { start, end, text }: Mutation): string =>
  source.slice(0, start) + text + source.slice(end);

/** Gives one of a list's items at each call. */
export function picker(seed: number): <T>(items: T[]) => T {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 10_000 });
  let next = 0;
  return (items) => items[numbers[next++ % numbers.length] % items.length];
}

/** Each kind is as likely as any other. */
export function randomMutation(
  name: string,
  source: string,
  pick: ReturnType<typeof picker>,
): Mutation | undefined {
  const all = mutationsOf(name, source);
  const kind = pick([...new Set(all.map((each) => each.kind))]);
  return pick(all.filter((each) => each.kind === kind));
}

export function mutationsOf(name: string, source: string): Mutation[] {
  const isTyped = /\.[cm]?tsx?$/.test(name);
  const { program } = parse(source, {
    sourceType: 'unambiguous',
    errorRecovery: true,
    plugins: [
      'decorators-legacy',
      ...(isTyped ? ['typescript' as const] : []),
      ...(name.endsWith('.ts') ? [] : ['jsx' as const]),
    ],
  });
  const found: Mutation[] = [];
  const visit = (node: Node, parent?: Node) => {
    const add = (kind: string, text: string, start = node.start!, end = node.end!) =>
      found.push({ kind, start, end, text });
    const insert = (kind: string, text: string, at: number) => add(kind, text, at, at);
    const own = source.slice(node.start!, node.end!);
    if (node.type === 'BlockStatement' && parent && 'params' in parent) {
      // The condition keeps a type checker from finding the rest unreachable.
      insert('throw', ` if ([].length === 0) throw new Error('mutated');`, node.start! + 1);
      insert('comment', '\n// A remark.\n', node.start! + 1);
      insert('hoisted variable', `\nvar ${/\b(\w+)[(.]/.exec(own)?.[1] ?? 'unused'};\n`, node.end! - 1);
      if (parent.params.length === 0 && !('kind' in parent && parent.kind === 'get'))
        insert(
          'parameter',
          isTyped ? '_added?: unknown' : '_added',
          source.lastIndexOf('()', node.start!) + 1,
        );
    }
    if (node.type === 'ReturnStatement' && node.argument) add('return', `return 'mutated';`);
    if (node.type === 'ExpressionStatement') add('removal', ';');
    if (node.type === 'NumericLiteral') add('number', `${node.value + 1}`);
    if (node.type === 'BooleanLiteral') add('boolean', `${!node.value}`);
    if (node.type === 'StringLiteral' && !/^(Import|Export)/.test(parent!.type))
      insert('string', 'x', node.end! - 1);
    if (
      parent &&
      'test' in parent &&
      parent.test === node &&
      parent.type !== 'SwitchCase' &&
      !/While|For/.test(parent.type)
    )
      add('condition', `!(${own})`);
    for (const child of childrenOf(node)) visit(child, node);
  };
  visit(program);
  return found;
}
