/**
 * Plans the insertions that make a module's compiled code report its steps to `worker/call-stack.ts`.
 *
 * Each call of a source function has a "frame", which is created in the innermost compiled function that holds all of
 * its steps. That function also reports when it returns, throws, waits and goes on. A transformer may have turned an
 * async function or a generator into a state machine, which is called anew after each wait. The frame is then created
 * one function further out.
 *
 * Each step passes a "reader", a closure that returns the value of a variable by its number. Each compiled scope has a
 * reader for its own variables, which hands other numbers to the reader of the scope around it.
 */
import type * as BabelParser from '@babel/parser';
import type { Node } from '@babel/types';
import { getOrCreate, groupBy } from '../../../common/maps';
import { parseCompiled, parseSource, type Span, spanOf } from '../../../common/syntax';
import type { Wrapper } from '../../../common/text';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import { BEGINS_CODE } from '../../reach/compiler/source-places';
import { insertionsAround } from '../../reach/compiler/wrappers';
import { Origins } from '../../values/worker/origins';
import type { PlannedSteps } from '../shared/step-request';
import { type Holder, matchUnits, matchVariables } from './matching';
import { type Callable, isForAwait, ModuleSyntax, type Scope, type Unit } from './module-syntax';
import { stepMapOf } from './step-map';

/** Throws if the source or the compiled code cannot be parsed. `name` is the variable that holds the module's calls. */
export function planSteps(
  babel: typeof BabelParser,
  code: CompiledCode,
  { name, isEsm }: { name: string; isEsm: boolean },
): Exclude<PlannedSteps, { problem: string }> {
  const source = new ModuleSyntax(parseSource(babel, code.path, code.source), code.source.length);
  const compiled = new ModuleSyntax(parseCompiled(babel, code.code, true), code.code.length);
  const beginsCode = (text: string, offset: number) => BEGINS_CODE.test(text.slice(offset, offset + 2));
  const mappings = new Origins(code).mappings.filter(
    ([inCode, inSource]) => beginsCode(code.code, inCode) && beginsCode(code.source, inSource),
  );
  const sites = matchUnits({ source, compiled, mappings });
  const holders = matchVariables({ source, compiled, mappings });
  const variables = source.scopes.flatMap(({ bindings }) => [...bindings.values()]);
  const numbers = new Map(variables.map((variable, index) => [variable, index]));
  const readers = new Readers(name, holders, (holder) => numbers.get(holder.variable) ?? -1);
  const planner = new FramePlanner(name, isEsm, readers);
  const units = [...groupBy(sites, ([unit]) => unit.scope.owner)].flatMap(([owner, pairs]) =>
    planner.add(
      owner,
      pairs.map(([, site]) => site),
    )
      ? pairs.map(([unit]) => unit)
      : [],
  );
  return {
    map: stepMapOf(code.source, source, units, variables),
    insertions: { variable: name, count: units.length, texts: insertionsAround(planner.wrappers) },
  };
}

const wrapper = (span: Span, before: string, after = ''): Wrapper => ({
  ...span,
  texts: () => [before, after],
});

const spanOfAll = (nodes: Node[]): Span => ({ start: nodes[0]?.start ?? 0, end: nodes.at(-1)?.end ?? 0 });

const statementsOf = ({ node }: Callable): Node[] | undefined =>
  node.type === 'Program' ? node.body : node.body.type === 'BlockStatement' ? node.body.body : undefined;

const canWait = ({ node }: Callable): boolean =>
  node.type !== 'Program' && Boolean(node.async || node.generator);

const withEnclosing = (callable?: Callable): Callable[] =>
  callable ? [callable, ...withEnclosing(callable.parent)] : [];

class FramePlanner {
  readonly #frames: Wrapper[] = [];
  readonly #steps: Wrapper[] = [];
  readonly #exits: Wrapper[] = [];
  /** The compiled functions that hold a frame. */
  readonly #taken = new Set<Callable>();

  constructor(
    private readonly calls: string,
    private readonly isEsm: boolean,
    private readonly readers: Readers,
  ) {}

  /** Where several wrappers enclose the same code, the earlier one in this list is the outer one. */
  get wrappers(): Wrapper[] {
    return [...this.#frames, ...this.readers.declarations, ...this.#steps, ...this.#exits];
  }

  /** Plans the frame and the steps of one source function. Returns false if it has no compiled function of its own. */
  add(owner: Callable, sites: Unit[]): boolean {
    const chains = [...new Set(sites.map(({ scope }) => scope.owner))].map(withEnclosing);
    const common = chains[0]?.filter((each) => chains.every((chain) => chain.includes(each))) ?? [];
    const home = owner.parent ? common[0] : common.at(-1);
    if (!home || this.#taken.has(home) || (owner.parent && (!home.parent || home.hasNameClash))) return false;
    const frame = `${this.calls}f${this.#taken.add(home).size}`;
    const isStateMachine = canWait(owner) && !canWait(home) && this.#addStateMachine(home, frame);
    if (!isStateMachine) this.#addFrame(home, frame);
    // A state machine returns instructions, and a lowered constructor returns what its source does not.
    const showsReturns =
      !isStateMachine && (!statementsOf(owner) || owner.exits.some(({ type }) => type === 'ReturnStatement'));
    for (const callable of new Set([home, ...chains.flatMap((chain) => chain.slice(0, chain.indexOf(home)))]))
      for (const exit of callable.exits)
        if (exit.type !== 'ReturnStatement') this.#addWait(exit, frame);
        else if (exit.argument && callable === home && showsReturns)
          this.#exits.push(wrapper(spanOf(exit.argument), `${this.calls}.returns(${frame},(`, '))'));
    for (const site of sites) this.#addStep(site, frame);
    return true;
  }

  #addStep({ node, position, scope }: Unit, frame: string): void {
    const step = `${this.calls}.step(${frame},${this.#steps.length},${this.readers.of(scope)})`;
    const [before, after] = {
      list: [`;${step};`],
      alone: [`{${step};`, '}'],
      expression: [`(${step},`, ')'],
    }[position];
    this.#steps.push(wrapper(spanOf(node), before ?? '', after));
  }

  #addFrame(home: Callable, frame: string): void {
    const [statements, { calls }] = [statementsOf(home), this];
    const enter = `const ${frame}=${calls}.enter();`;
    const ending = this.#ending(frame, 'leave');
    if (!statements) {
      const body = spanOf(home.node.body as Node);
      this.#frames.push(wrapper(body, `{${enter}try{return ${calls}.returns(${frame},(`, `))${ending}}`));
    } else if (!home.parent && (this.isEsm || home.hasNameClash))
      this.#frames.push(wrapper(spanOfAll(statements), `;${enter}`, `;${calls}.leave(${frame});`));
    else this.#frames.push(wrapper(spanOfAll(statements), `;${enter}try{`, ending));
  }

  #addStateMachine(home: Callable, frame: string): boolean {
    const { parent } = home;
    const [inner, outer] = [
      statementsOf(home),
      parent?.parent && !this.#taken.has(parent) && statementsOf(parent),
    ];
    if (!inner || !outer) return false;
    this.#frames.push(
      wrapper(spanOfAll(outer), `;const ${frame}=${this.calls}.create();`),
      wrapper(spanOfAll(inner), `;${this.calls}.resume(${frame});try{`, this.#ending(frame, 'pause')),
    );
    return true;
  }

  #ending(frame: string, last: 'leave' | 'pause'): string {
    const [{ calls }, error] = [this, `${this.calls}e`];
    return `}catch(${error}){${calls}.throws(${frame},${error});throw ${error}}finally{${calls}.${last}(${frame})}`;
  }

  #addWait(node: Node, frame: string): void {
    const pause = `${this.calls}.pause(${frame}`;
    if (isForAwait(node)) {
      this.#exits.push(wrapper(spanOf(node.right), `${pause},`, ')'));
      this.#frames.push(wrapper(spanOf(node.body), '{try{', `}finally{${pause})}}`));
    } else if ('argument' in node) {
      const resume = `${this.calls}.resume(${frame},`;
      this.#exits.push(wrapper(spanOf(node), resume, node.argument ? ')' : ` ${pause}))`));
      if (node.argument) this.#exits.push(wrapper(spanOf(node.argument), `${pause},`, ')'));
    }
  }
}

class Readers {
  readonly declarations: Wrapper[] = [];
  readonly #holders: Map<Scope, Holder[]>;
  readonly #expressions = new Map<Scope, string>();

  constructor(
    private readonly calls: string,
    holders: Holder[],
    private readonly numberOf: (holder: Holder) => number,
  ) {
    this.#holders = groupBy(holders, ({ scope }) => scope);
  }

  /** Returns an expression for the reader of the scope. A scope that has statements declares its reader once. */
  of(scope: Scope | undefined): string {
    return scope ? getOrCreate(this.#expressions, scope, () => this.#create(scope)) : `${this.calls}.unknown`;
  }

  #create(scope: Scope): string {
    const holders = [...(this.#holders.get(scope) ?? [])];
    let outer = scope.parent;
    for (; outer && !outer.statements; outer = outer.parent)
      holders.push(...(this.#holders.get(outer) ?? []));
    const outerReader = this.of(outer);
    if (holders.length === 0) return outerReader;
    const number = `${this.calls}n`;
    const cases = holders.map((holder) => `case ${this.numberOf(holder)}:return ${this.#valueOf(holder)};`);
    const body = `{switch(${number}){${cases.join('')}}return ${outerReader}(${number})}`;
    if (!scope.statements) return `${number}=>${body}`;
    const name = `${this.calls}s${this.declarations.length}`;
    // In a circle of ES modules, a function can be called before the top level of its module has begun to run.
    const declaration = scope.parent
      ? `;const ${name}=${number}=>${body};`
      : `;function ${name}(${number})${body}`;
    this.declarations.push(wrapper(spanOfAll(scope.statements), declaration));
    return name;
  }

  #valueOf({ variable, name, property }: Holder): string {
    // In lowered code, the variable for `this` or for a rest parameter may get its value only when that is needed.
    if (variable.isRest || (variable.name === 'this' && name !== 'this'))
      return `${name}??${this.calls}.unknown()`;
    return property === undefined ? name : `${this.calls}.exported(${name},${JSON.stringify(property)})`;
  }
}
