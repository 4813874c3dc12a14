/**
 * Finds what some lines of a source declare, assign and return, and their operands. The worker looks for these places in
 * the compiled code. A line that only continues a statement stands for that whole statement.
 */
import type * as BabelParser from '@babel/parser';
import type { Function as FunctionNode, Node } from '@babel/types';
import { basename } from 'node:path';
import { Lines } from '../../../common/lines';
import {
  bare,
  childrenOf,
  isFunctionWithBody,
  nodesIn,
  parseSource,
  type Span,
  spanOf,
  targetNameOf,
  variablesOf,
} from '../../../common/syntax';
import { shortened } from '../../../common/text';
import { messageOf } from '../../../protocol/tether-error';
import { refusal } from '../../../session/commands/replies';
import { operandsOf } from '../shared/operands';
import type { ValuePlace } from '../shared/value-request';

const OPERAND_LENGTH = 60;

export function valuePlacesOf(
  babel: typeof BabelParser,
  path: string,
  text: string,
  [first, last]: [number, number],
  { withOperands = false } = {},
): ValuePlace[] {
  // Jest removes a shebang before a transformer sees the source.
  const source = text.replace(/^#!.*/, '');
  const program = parse(babel, path, source);
  const lines = new Lines(source, 'editor');
  const placesIn = (isChosen: PlaceFinder['isChosen']) => {
    const finder = new PlaceFinder(source, lines, isChosen);
    finder.visit(program, program);
    return finder.places.filter(({ kind }) => withOperands || kind !== 'operand');
  };
  const isOnLines = (line: number) => first <= line && line <= last;
  const onLines = placesIn(isOnLines);
  if (onLines.some(({ kind }) => kind !== 'operand')) return onLines;
  const holdsLine = ({ start, end }: Span) =>
    lines.positionAt(start).line <= first && first <= lines.positionAt(end).line;
  const holdsWholeLine = ({ start, end }: Span) =>
    lines.positionAt(start).line < first && first < lines.positionAt(end).line;
  // A line within a block, such as an empty one, belongs to none of the statements around that block.
  const statement = nodesIn(program).findLast((node) =>
    /^(Block|ClassBody|SwitchCase)/.test(node.type)
      ? holdsWholeLine(spanOf(node))
      : isStatement(node) && holdsLine(spanOf(node)),
  );
  return placesIn((line, holder) => isOnLines(line) || holder === statement);
}

function parse(babel: typeof BabelParser, path: string, source: string): Node {
  try {
    return parseSource(babel, path, source);
  } catch (error) {
    throw refusal(
      'no-match',
      `${basename(path)} cannot be read as JavaScript or TypeScript: ${messageOf(error)}. Mend it first.`,
    );
  }
}

class PlaceFinder {
  readonly places: ValuePlace[] = [];
  /** The innermost statement around the node that is being visited. */
  #statement?: Node;

  constructor(
    private readonly source: string,
    private readonly lines: Lines,
    readonly isChosen: (line: number, statement?: Node) => boolean,
  ) {}

  /** Adds the places in a node and its descendants. `owner` is the innermost function that contains the node. */
  visit(node: Node, parent: Node, owner?: FunctionNode): void {
    if ('declare' in node && node.declare) return;
    const outer = this.#statement;
    const isLoopHead = parent.type.startsWith('For') && 'body' in parent && parent.body !== node;
    if ((isStatement(node) && !isLoopHead) || isFunctionWithBody(node)) this.#statement = node;
    for (const operand of operandsOf(node)) this.#addOperand(operand);
    if (isFunctionWithBody(node)) this.#addFunction(node);
    else if (node.type === 'ReturnStatement' && node.argument) this.#addReturn(node, node.argument, owner);
    else if (node.type === 'AssignmentExpression')
      this.#addAssignment(node, node.left, node.operator === '=' ? node.right : undefined);
    else if (node.type === 'UpdateExpression') this.#addAssignment(node, node.argument);
    else if (node.type === 'VariableDeclaration') {
      const isLoopVariable = 'left' in parent && parent.left === node;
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
    this.#statement = outer;
  }

  #addOperand(node: Node): void {
    const { name, target } = this.#namesOf(node, node);
    const words = nodesIn(node).filter(({ type }) =>
      /^(Identifier|(String|Numeric|Boolean)Literal)$/.test(type),
    );
    const lastWordAt = words.reduce((latest, { start }) => Math.max(latest, start ?? 0), node.start ?? 0);
    this.#add(
      node,
      node,
      { kind: 'operand', name: shortened(name, OPERAND_LENGTH), target, lastWordAt },
      node,
    );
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
    details: Pick<ValuePlace, 'kind' | 'name' | 'target' | 'parameterOf' | 'returnOf' | 'lastWordAt'>,
    value?: Node,
  ): boolean {
    const { line } = this.lines.positionAt(spanOf(head).start);
    if (!this.isChosen(line, this.#statement)) return false;
    this.places.push({
      ...details,
      ...spanOf(whole),
      line,
      statementLine:
        this.#statement && isStatement(this.#statement)
          ? this.lines.positionAt(spanOf(this.#statement).start).line
          : line,
      at: spanOf(details.kind === 'return' ? whole : head).start,
      innerBodies: functionBodiesIn(whole),
      value: value && { ...spanOf(bare(value)), type: bare(value).type },
    });
    return true;
  }
}

const isStatement = ({ type }: Node): boolean =>
  /Statement$|^VariableDeclaration$/.test(type) && type !== 'BlockStatement';

const functionBodiesIn = (node: Node): Span[] =>
  isFunctionWithBody(node) ? [spanOf(node.body)] : childrenOf(node).flatMap(functionBodiesIn);
