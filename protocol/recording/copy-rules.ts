/**
 * Decides what a step of a recording copies. An object's content is stored only when it differs from the last copy, so
 * a stored copy is true at a later step only if that step has compared it again. The client finds out which objects a
 * step has compared by following these same rules, and shows every other object as cut.
 */
import type { Place, StepMap } from './format';

export const COPY_LIMITS = {
  depth: 5,
  entriesPerObject: 100,
  stringLength: 1000,
  /** The entries that a step copies from the variables that it names, and then from all others. */
  entriesPerStep: [500, 500],
  entriesPerBriefStep: [100, 0],
  /** Once a recording has compared this many entries, the steps of a place that has run often are brief. */
  entriesBeforeBriefSteps: 3_000_000,
  hitsBeforeBriefSteps: 100,
} as const;

/** The keys under which a step stores its values. */
export const KEYS = {
  /** The value that a function returned or threw. */
  outcome: -1,
  isBrief: -2,
  /** A variable as the step's own place finds it. */
  before: (variable: number): number => 2 * variable,
  /** A variable as the place that has just finished left it. That variable may be out of scope by now. */
  after: (variable: number): number => 2 * variable + 1,
};

export interface PlaceVariables {
  /** All the variables that the place names, even those that it only declares. */
  mentioned: number[];
  /** The variables that have a value before the place runs, innermost first. */
  named: number[];
  others: number[];
}

export function variablesAt({ scopes, variables }: StepMap, place: Place): PlaceVariables {
  const mentioned = new Set(place.mentions.map(({ variable }) => variable));
  const [named, others, seenNames] = [[] as number[], [] as number[], new Set<string>()];
  for (let scope = scopes[place.scope]; scope; scope = scopes[scope.parent ?? -1]) {
    for (const index of scope.variables) {
      const variable = variables[index];
      if (!variable || seenNames.has(variable.name)) continue;
      seenNames.add(variable.name);
      if (scope.owner === place.owner && variable.readyAt > place.start) continue;
      if (mentioned.has(index)) named.push(index);
      else if (!variable.isDefinition) others.push(index);
    }
  }
  return { mentioned: [...mentioned], named, others };
}

/** Opens the objects that a step copies, level by level. `roots` has one list for each allowance of `entriesPerStep`. */
export function openObjects<Item>(
  roots: Item[][],
  isBrief: boolean,
  open: (item: Item) => { cost: number; children: Item[] },
): void {
  let opened: Set<Item> | undefined;
  for (const [nth, allowance] of (isBrief
    ? COPY_LIMITS.entriesPerBriefStep
    : COPY_LIMITS.entriesPerStep
  ).entries()) {
    let left: number = allowance;
    let level = roots[nth] ?? [];
    for (let depth = 0; depth < COPY_LIMITS.depth && level.length > 0; depth++) {
      const next: Item[] = [];
      for (const item of level) {
        if (left <= 0 || opened?.has(item)) continue;
        (opened ??= new Set()).add(item);
        const { cost, children } = open(item);
        left -= cost;
        for (const child of children) next.push(child);
      }
      level = next;
    }
  }
}
