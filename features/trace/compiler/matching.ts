/**
 * Finds the units and the variables of a source in its compiled code, by the mappings of the source map.
 *
 * A compiled unit stands for the source unit that most of its mappings lead to. A transformer may turn one statement
 * into several, and may move some of them into helper functions. So a source unit takes its step in the compiled
 * function that has most of its mappings, before the first unit there that stands for it.
 *
 * A compiled variable stands for a source variable if one of its uses is mapped to a use of that variable, and their
 * names agree. What cannot be found in this way is left out of the recording, because a guess could be wrong.
 */
import { appendTo, getOrCreate, groupBy } from '../../../common/maps';
import { keyOf, spanOf, stemOf } from '../../../common/syntax';
import type { Mapping } from '../../reach/compiler/source-places';
import type { Binding, ModuleSyntax, Reference, Scope, Unit } from './module-syntax';

export interface MatchedModule {
  source: ModuleSyntax;
  compiled: ModuleSyntax;
  /** The mappings that lead from the start of a token to the start of a token. */
  mappings: Mapping[];
}

/** Returns the compiled unit before which each source unit takes its step. */
export function matchUnits({ source, compiled, mappings }: MatchedModule): Map<Unit, Unit> {
  const origins = new Map<Unit, number[]>();
  for (const [compiledOffset, sourceOffset] of mappings) {
    const unit = compiled.unitAt(compiledOffset);
    if (unit && source.unitAt(sourceOffset)) appendTo(origins, unit, sourceOffset);
  }
  const candidates = new Map<Unit | undefined, { site: Unit; offsets: number[] }[]>();
  for (const site of compiled.units) {
    const byUnit = groupBy(new Set(origins.get(site)), (offset) => source.unitAt(offset));
    const [unit, offsets] = greatest(byUnit, ([, each]) => each.length) ?? [];
    if (offsets) appendTo(candidates, unit, { site, offsets });
  }
  const sites = new Map<Unit, Unit>();
  for (const unit of source.units) {
    const byFunction = groupBy(candidates.get(unit) ?? [], ({ site }) => site.scope.owner);
    const [first] =
      greatest(byFunction.values(), (all) => new Set(all.flatMap((each) => each.offsets)).size) ?? [];
    if (first) sites.set(unit, first.site);
  }
  return sites;
}

/** How the compiled code holds a source variable: in a variable of its own, or in a property of a module's exports. */
export interface Holder {
  variable: Binding;
  scope: Scope;
  name: string;
  property?: string;
}

export function matchVariables({ source, compiled, mappings }: MatchedModule): Holder[] {
  const usesByOffset = groupBy(source.references, ({ node }) => spanOf(node).start);
  const mappingsByOffset = groupBy(mappings, ([offset]) => offset);
  const uses = new Map<Binding, Reference[]>();
  for (const use of compiled.references)
    for (const [, offset] of mappingsByOffset.get(spanOf(use.node).start) ?? [])
      for (const { binding } of usesByOffset.get(offset) ?? []) if (binding) appendTo(uses, binding, use);

  const holdersOf = (variable: Binding, all: Reference[]): Holder[] => {
    const counts = new Map<Binding, { count: number }>();
    for (const { binding, name } of all)
      if (binding && stemOf(name) === stemOf(variable.name))
        getOrCreate(counts, binding, () => ({ count: 0 })).count++;
    // A lowered loop passes its variable to a function, and a lowered arrow function reads `this` from `_this`. So
    // there may be several holders.
    const same = [...counts.keys()].filter(({ name }) => name === variable.name || variable.name === 'this');
    if (same.length > 0) return same.map(({ scope, name }) => ({ variable, scope, name }));
    const property = variable.imported ?? variable.name;
    const [topLevel] = compiled.scopes;
    const exported = all.find(({ node, binding }) => {
      const member = compiled.parents.get(node);
      const isOfModule = (binding?.scope ?? topLevel) === topLevel && !variable.scope.parent;
      return (
        isOfModule &&
        member?.type === 'MemberExpression' &&
        member.object === node &&
        keyOf(member) === property
      );
    });
    if (exported && topLevel) return [{ variable, scope: topLevel, name: exported.name, property }];
    const [renamed] = greatest(counts, ([, { count }]) => count) ?? [];
    // The variable that holds a whole module is often named after one of its exports.
    return renamed && !variable.imported ? [{ variable, scope: renamed.scope, name: renamed.name }] : [];
  };
  return [...uses].flatMap(([variable, all]) => holdersOf(variable, all));
}

/** Returns the first of the items with the greatest size. */
function greatest<Item>(items: Iterable<Item>, sizeOf: (item: Item) => number): Item | undefined {
  let best: { item?: Item; size: number } = { size: -1 };
  for (const item of items) {
    const size = sizeOf(item);
    if (size > best.size) best = { item, size };
  }
  return best.item;
}
