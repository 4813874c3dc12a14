/**
 * Finds the requested places of a source file in its compiled code, and plans a call at each one that records the
 * value. Such a call is a "note". Notes are added after compiling, so the transformer sees the unchanged source.
 *
 * A place is matched with a site of the same kind in the compiled code. The site must come from within the place, and
 * not from a function nested in it. If several sites do, the one that came from nearest to the place wins. There are
 * special cases for code that a transformer has renamed or lowered (rewritten in older syntax). A place that has
 * changed beyond recognition gets no note, because a guess could be wrong.
 */
import type * as BabelParser from '@babel/parser';
import type { Function as FunctionNode, Node } from '@babel/types';
import { getOrCreate } from '../../../common/maps';
import {
  isFunctionWithBody,
  keyOf,
  parseCompiled,
  type Span,
  spanOf,
  stemOf,
  targetNameOf,
} from '../../../common/syntax';
import type { Wrapper } from '../../../common/text';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import { insertionsAround } from '../../reach/compiler/wrappers';
import type { Insertions } from '../../reach/shared/instrumented-module';
import type { ValuePlace } from '../shared/value-request';
import { Origins } from './origins';
import { type Declaration, type Return, Sites } from './sites';

/**
 * The name of the function that a note calls with the place's index and its value. For `a++`, a third argument gives
 * the step.
 */
const NOTE = '__tether_value';

export interface PlannedNotes {
  insertions: Insertions;
  /** The indexes of the places that were not found. */
  unfound: number[];
  /** Whether the places were found by their text, because the module has no source map. */
  isGuessed: boolean;
}

export function planNotes(
  babel: typeof BabelParser,
  compiled: CompiledCode,
  places: ValuePlace[],
): PlannedNotes {
  const program = parseCompiled(babel, compiled.code);
  const origins = new Origins(compiled);
  const planner = new NotePlanner(new Sites(program, compiled.code), origins);
  const unfound = places.flatMap((place, index) => (planner.add(place, index) ? [] : index));
  const insertions = { variable: NOTE, count: places.length, texts: insertionsAround(planner.wrappers) };
  return { insertions, unfound, isGuessed: origins.areGuessed };
}

class NotePlanner {
  readonly wrappers: Wrapper[] = [];
  /** The notes for variables, grouped by where they go. The notes of one group are inserted together. */
  readonly #groups = new Map<string, string[]>();

  constructor(
    private readonly sites: Sites,
    private readonly origins: Origins,
  ) {}

  /** Plans the note for a place, and returns whether the place was found. */
  add(place: ValuePlace, index: number): boolean {
    if (place.kind === 'variable') return this.#addVariable(place, index);
    if (place.kind === 'return') return this.#addReturn(place, index);
    if (place.kind === 'operand') return this.#passThrough(this.#operandFor(place), index);
    return this.#addAssignment(place, index) || this.#passThrough(this.#assignedIn(place), index);
  }

  #addReturn(place: ValuePlace, index: number): boolean {
    const returns = this.sites.returns.flatMap((site) => {
      const result = this.#returnedBy(site, place);
      return result ? { node: site.node, result } : [];
    });
    // Babel maps the call of a helper to whatever came before it. In an arrow function, that is the end of the
    // parameters.
    const isLoweredArrow = ({ node }: (typeof returns)[number]) => {
      const offsets = this.origins.allOf(node);
      const isWithin = (offset: number) => offset > (place.returnOf?.start ?? 0) && offset <= place.end + 1;
      return offsets.every(isWithin) && offsets.some((offset) => isInPlace(place, offset));
    };
    const site =
      this.#nearest(place, returns, ({ node, result }) => [node, result]) ?? returns.find(isLoweredArrow);
    return this.#passThrough(site?.result, index);
  }

  #addVariable(place: ValuePlace, index: number): boolean {
    const nodesOf = ({ variable, binding, holder }: Declaration) =>
      holder.type === 'VariableDeclaration' ? [variable, binding, holder] : [variable, binding];
    const named = this.sites.declarations.filter(({ variable }) => variable.name === place.target);
    // A transformer renames a variable whose name is taken, by adding underscores or a number.
    const renamed = this.sites.declarations.filter(
      ({ variable }) =>
        stemOf(variable.name) === stemOf(place.target) && this.origins.startsAt(variable, place.at),
    );
    const site = this.#nearest(place, named, nodesOf);
    // An exported variable becomes a property, and a variable in a lowered generator is declared apart from its value.
    // Both get their value in an assignment.
    if (!site && !place.parameterOf?.isRest && this.#addAssignment(place, index)) return true;
    const { variable, holder, standsAlone, topLevelOf } = site ?? renamed[0] ?? {};
    if (!variable || !holder) return this.#addAssignment(place, index, true);
    const note = `${NOTE}(${index},${variable.name})`;
    if (topLevelOf && (place.parameterOf || isFunctionWithBody(holder)))
      this.#addOnEntry(topLevelOf, place, note);
    else if ('body' in holder)
      this.#addToGroup('loop', spanOf(holder.body as Node), note, (all) => [`{${all};`, '}']);
    else
      this.#addToGroup('after', spanOf(holder), note, (all) =>
        standsAlone ? ['{', `;${all}}`] : ['', `;${all};`],
      );
    return true;
  }

  /**
   * Adds the note for a parameter. It goes after any statements that a transformer has added to apply default values or
   * to gather a rest parameter.
   */
  #addOnEntry({ body }: FunctionNode, place: ValuePlace, note: string): void {
    if (body.type !== 'BlockStatement')
      return this.#addToGroup('entry', spanOf(body), note, (all) => [`(${all},`, ')']);
    const isPrologue = (statement: Node) =>
      /^(VariableDeclaration|IfStatement|ForStatement)$/.test(statement.type) &&
      this.origins.allOf(statement).every((offset) => offset <= (place.parameterOf?.bodyStart ?? -1));
    const firstUserStatement = body.body.findIndex((statement) => !isPrologue(statement));
    const last =
      (firstUserStatement < 0 ? body.body : body.body.slice(0, firstUserStatement)).at(-1) ??
      body.directives.at(-1);
    const span = { start: last?.end ?? spanOf(body).start + 1, end: spanOf(body).end };
    this.#addToGroup('entry', span, note, (all) => [`;${all};`, '']);
  }

  #addAssignment(place: ValuePlace, index: number, isRenamed = false): boolean {
    const candidates = this.sites.assignments.filter(({ node, target }) =>
      isRenamed
        ? stemOf(target) === stemOf(place.target) && this.origins.startsAt(node, place.at)
        : target === place.target,
    );
    const site = this.#nearest(place, candidates, ({ node }) => [node]);
    return this.#passThrough(site?.value, index, site?.step);
  }

  /** Finds the assigned expression when the assignment itself has become a call, such as `_defineProperty(this, …)`. */
  #assignedIn({ value }: ValuePlace): Node | undefined {
    if (!value) return undefined;
    return this.sites.replaceable.find(
      (node) =>
        node.type === value.type &&
        this.origins.startsAt(node, value.start) &&
        this.origins.allOf(node).every((offset) => value.start <= offset && offset <= value.end),
    );
  }

  /** Finds the expression that came from exactly the operand. An import may have become a property of its module. */
  #operandFor({ start, end, value, target, lastWordAt = start }: ValuePlace): Node | undefined {
    return this.sites.operands.find((node) => {
      if (!this.origins.startsAt(node, start)) return false;
      const offsets = this.origins.allOf(node);
      const isImport = value?.type === 'Identifier' && node.type === 'MemberExpression';
      return (
        (node.type === value?.type || isImport) &&
        stemOf(targetNameOf(node)) === stemOf(target) &&
        offsets.includes(lastWordAt) &&
        offsets.every((offset) => start <= offset && offset <= end)
      );
    });
  }

  /** Returns the expression that gives the user's value, or undefined if a transformer has made up this `return`. */
  #returnedBy({ value, owner }: Return, place: ValuePlace): Node | undefined {
    let result: Node | null | undefined = value;
    if (place.returnOf?.canSuspend && !owner?.async && !owner?.generator) {
      // A lowered generator returns an instruction, such as `[2, value]` or `context.abrupt("return", value)`.
      const parts = 'elements' in value ? value.elements : 'arguments' in value ? value.arguments : [];
      const [instruction, operand] = parts as (Node | null)[];
      const code = instruction && 'value' in instruction ? instruction.value : undefined;
      result = code === 2 || code === 'return' ? operand : undefined;
    }
    // The body of a lowered loop is a function, which returns `{ value }` or `{ v: value }`.
    const [only, other] = result?.type === 'ObjectExpression' ? result.properties : [];
    if (only?.type === 'ObjectProperty' && !other && /^v(alue)?$/.test(keyOf(only) ?? '')) {
      const isUsersObject =
        place.value?.type === 'ObjectExpression' && !this.origins.startsAt(only.value, place.value.start);
      if (!isUsersObject) return only.value;
    }
    return result ?? undefined;
  }

  /** Among the sites that came from within the place, returns the one that came from nearest to `place.at`. */
  #nearest<Site>(place: ValuePlace, sites: Site[], nodesOf: (site: Site) => Node[]): Site | undefined {
    const isWithinPlace = (offset: number) => isInPlace(place, offset);
    let best: { site?: Site; distance: number } = { distance: Infinity };
    for (const site of sites) {
      const offsets = nodesOf(site).flatMap((node) => this.origins.firstOf(node).filter(isWithinPlace));
      const distance = Math.min(...offsets.map((offset) => Math.abs(offset - place.at)));
      if (distance < best.distance) best = { site, distance };
    }
    return best.site;
  }

  #passThrough(value: Node | undefined, index: number, step?: number): boolean {
    if (!value) return false;
    this.wrappers.push({
      ...spanOf(value),
      texts: () => [`${NOTE}(${index},(`, step ? `),${step})` : '))'],
    });
    return true;
  }

  #addToGroup(role: string, span: Span, note: string, texts: (all: string) => [string, string]): void {
    const notes = getOrCreate(this.#groups, `${role} ${span.start} ${span.end}`, () => []);
    if (notes.push(note) === 1) this.wrappers.push({ ...span, texts: () => texts(notes.join()) });
  }
}

const contains = ({ start, end }: Span, offset: number): boolean => start <= offset && offset < end;

const isInPlace = (place: ValuePlace, offset: number): boolean =>
  contains(place, offset) && !place.innerBodies.some((body) => contains(body, offset));
