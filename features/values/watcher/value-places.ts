/** Finds what some lines of a source declare, assign and return. The worker looks for these places in the compiled code. */
import type * as BabelParser from '@babel/parser';
import type { Function as FunctionNode, Node } from '@babel/types';
import { basename } from 'node:path';
import { Lines } from '../../../common/lines';
import {
  bare,
  childrenOf,
  parserPluginSetsFor,
  isFunctionWithBody,
  type Span,
  spanOf,
  targetNameOf,
  variablesOf,
} from '../../../common/syntax';
import { messageOf } from '../../../protocol/tether-error';
import { refusal } from '../../../session/commands/replies';
import type { ValuePlace } from '../shared/value-request';

export function valuePlacesOf(
  babel: typeof BabelParser,
  path: string,
  text: string,
  lines: [number, number],
): ValuePlace[] {
  // Jest removes a shebang before a transformer sees the source.
  const source = text.replace(/^#!.*/, '');
  const finder = new PlaceFinder(source, lines);
  finder.visit(parse(babel, path, source));
  return finder.places;
}

function parse(babel: typeof BabelParser, path: string, source: string): Node {
  let failure: unknown;
  for (const plugins of parserPluginSetsFor(path)) {
    try {
      return babel.parse(source, {
        sourceType: 'unambiguous',
        allowReturnOutsideFunction: true,
        attachComment: false,
        plugins,
      }).program;
    } catch (error) {
      failure ??= error;
    }
  }
  throw refusal(
    'no-match',
    `${basename(path)} cannot be read as JavaScript or TypeScript: ${messageOf(failure)}. Mend it first.`,
  );
}

class PlaceFinder {
  readonly places: ValuePlace[] = [];
  readonly #lines: Lines;

  constructor(
    private readonly source: string,
    private readonly chosen: [number, number],
  ) {
    this.#lines = new Lines(source, 'editor');
  }

  /** Adds the places in a node and its descendants. `owner` is the innermost function that contains the node. */
  visit(node: Node, parent?: Node, owner?: FunctionNode): void {
    if ('declare' in node && node.declare) return;
    if (isFunctionWithBody(node)) this.#addFunction(node);
    else if (node.type === 'ReturnStatement' && node.argument) this.#addReturn(node, node.argument, owner);
    else if (node.type === 'AssignmentExpression')
      this.#addAssignment(node, node.left, node.operator === '=' ? node.right : undefined);
    else if (node.type === 'UpdateExpression') this.#addAssignment(node, node.argument);
    else if (node.type === 'VariableDeclaration') {
      const isLoopVariable = parent !== undefined && 'left' in parent && parent.left === node;
      for (const declarator of node.declarations)
        for (const variable of declarator.init || isLoopVariable ? variablesOf(declarator.id) : [])
          this.#add(variable, declarator, { kind: 'variable', name: variable.name, target: variable.name });
    } else if ((node.type === 'ClassProperty' || node.type === 'ClassPrivateProperty') && node.value) {
      // A function or class takes its name from the field. It would lose that name if a recording call were wrapped
      // around it.
      if (!/Function|Class/.test(bare(node.value).type))
        this.#add(node.key, node, { kind: 'field', ...this.#namesOf(node.key, node) }, node.value);
    }
    for (const child of childrenOf(node)) this.visit(child, node, isFunctionWithBody(node) ? node : owner);
  }

  #addFunction(owner: FunctionNode): void {
    for (const parameter of owner.params)
      for (const { name, ...variable } of variablesOf(parameter)) {
        const parameterOf = { bodyStart: spanOf(owner.body).start, isRest: parameter.type === 'RestElement' };
        if (name !== 'this')
          this.#add(variable, parameter, { kind: 'variable', name, target: name, parameterOf });
      }
    if (owner.body.type !== 'BlockStatement') this.#addReturn(owner.body, owner.body, owner);
  }

  #addReturn(node: Node, value: Node, owner?: FunctionNode): void {
    const returnOf = { start: owner?.start ?? 0, canSuspend: Boolean(owner?.async || owner?.generator) };
    const details = { kind: 'return', name: 'return', target: '', returnOf } as const;
    // The value may begin on a later line than its `return`. Choosing either line shows the value.
    if (!this.#add(node, node, details, value)) this.#add(value, node, details, value);
  }

  #addAssignment(node: Node, target: Node, value?: Node): void {
    this.#add(node, node, { kind: 'assignment', ...this.#namesOf(target, target) }, value);
  }

  #namesOf(shown: Node, target: Node): Pick<ValuePlace, 'name' | 'target'> {
    const { start, end } = spanOf(shown);
    return { name: this.source.slice(start, end).replace(/\s+/g, ' '), target: targetNameOf(target) };
  }

  /** Adds the place if `head` begins on a chosen line, and returns whether the place was added. */
  #add(
    head: Pick<Node, 'start' | 'end'>,
    whole: Node,
    details: Pick<ValuePlace, 'kind' | 'name' | 'target' | 'parameterOf' | 'returnOf'>,
    value?: Node,
  ): boolean {
    const { line } = this.#lines.positionAt(spanOf(head).start);
    if (line < this.chosen[0] || line > this.chosen[1]) return false;
    this.places.push({
      ...details,
      ...spanOf(whole),
      line,
      at: spanOf(details.kind === 'return' ? whole : head).start,
      innerBodies: functionBodiesIn(whole),
      value: value && { ...spanOf(bare(value)), type: bare(value).type },
    });
    return true;
  }
}

const functionBodiesIn = (node: Node): Span[] =>
  isFunctionWithBody(node) ? [spanOf(node.body)] : childrenOf(node).flatMap(functionBodiesIn);
