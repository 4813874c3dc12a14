/** Lists the "sites" of a module: the nodes of its compiled code that declare, assign or return a value. */
import type { Function as FunctionNode, Identifier, Node } from '@babel/types';
import { childrenOf, isFunctionWithBody, targetNameOf, variablesOf } from '../../../common/syntax';
import { operandsOf } from '../shared/operands';

export interface Declaration {
  variable: Identifier;
  /** The declarator or the parameter that binds the variable. */
  binding: Node;
  /**
   * The declaration statement, the loop whose head declares the variable, or the function that has it as a parameter.
   */
  holder: Node;
  /** Whether a declaration statement is the whole body of an `if` or a loop. */
  standsAlone?: boolean;
  /**
   * The function at whose top level the variable is declared. A transformer that rewrites parameters declares them
   * there.
   */
  topLevelOf?: FunctionNode;
}

export interface Assignment {
  node: Node;
  /** The name that is assigned, as `targetNameOf` gives it. */
  target: string;
  /** The expression that gives the assigned value. */
  value: Node;
  /** For `a++` and `a--`, the number to add to the expression's result to get the variable's new value. */
  step?: 1 | -1;
}

export interface Return {
  node: Node;
  value: Node;
  owner?: FunctionNode;
}

/**
 * Matches the helper that Babel, TypeScript and SWC call to assign to a private field. The helper returns the value.
 */
const PRIVATE_FIELD_SETTER = /private_?field_?(spec_?)?set/i;
/** The properties of a node in which any expression may be replaced by another. */
const OPERANDS = ['arguments', 'elements', 'value', 'right', 'init', 'object'];

/** The sites of one module. Each list is in the order of the code, and a node comes before the nodes inside it. */
export class Sites {
  readonly declarations: Declaration[] = [];
  readonly assignments: Assignment[] = [];
  readonly returns: Return[] = [];
  /** The expressions that may be replaced by any other, and those that `operandsOf` gives. */
  readonly replaceable: Node[] = [];
  readonly operands: Node[] = [];

  constructor(
    program: Node,
    private readonly code: string,
  ) {
    this.#visit(program, []);
  }

  /** Adds the sites in a node and its descendants. `ancestors` starts with the innermost one. */
  #visit(node: Node, ancestors: Node[]): void {
    // The body of a `with` is skipped, because there the recording function's name would be looked up on the user's
    // object.
    if (node.type === 'WithStatement') return this.#visit(node.object, [node, ...ancestors]);
    if (isFunctionWithBody(node)) {
      for (const binding of node.params)
        for (const variable of variablesOf(binding))
          this.declarations.push({ variable, binding, holder: node, topLevelOf: node });
      if (node.body.type !== 'BlockStatement')
        this.returns.push({ node: node.body, value: node.body, owner: node });
    } else if (node.type === 'ReturnStatement' && node.argument)
      this.returns.push({ node, value: node.argument, owner: ancestors.find(isFunctionWithBody) });
    else if (node.type === 'VariableDeclaration') this.#addDeclaration(node, ancestors);
    else this.#addAssignment(node);
    if (!(node.type === 'ObjectProperty' && node.shorthand) && node.type !== 'ArrayPattern') {
      const operandNodes = OPERANDS.flatMap((key) => (node as unknown as Record<string, unknown>)[key]);
      this.replaceable.push(...childrenOf(node).filter((child) => operandNodes.includes(child)));
    }
    this.operands.push(...operandsOf(node));
    for (const child of childrenOf(node)) this.#visit(child, [node, ...ancestors]);
  }

  #addDeclaration(node: Extract<Node, { type: 'VariableDeclaration' }>, ancestors: Node[]): void {
    const [parent = node] = ancestors;
    const isLoopHead = parent.type.startsWith('For') && 'body' in parent && parent.body !== node;
    const [block, owner] = ancestors.slice(isLoopHead ? 1 : 0);
    const place = {
      holder: isLoopHead ? parent : node,
      standsAlone: /^(If|For\w*|\w*While)Statement$/.test(parent.type),
      topLevelOf: owner && isFunctionWithBody(owner) && owner.body === block ? owner : undefined,
    };
    for (const binding of node.declarations)
      if (binding.init || (isLoopHead && parent.type !== 'ForStatement'))
        for (const variable of variablesOf(binding.id))
          this.declarations.push({ variable, binding, ...place });
  }

  #addAssignment(node: Node): void {
    if (node.type === 'AssignmentExpression')
      this.assignments.push({ node, target: targetNameOf(node.left), value: node });
    else if (node.type === 'UpdateExpression') {
      const step = node.prefix ? undefined : node.operator === '++' ? 1 : -1;
      this.assignments.push({ node, target: targetNameOf(node.argument), value: node, step });
    } else if ((node.type === 'ClassProperty' || node.type === 'ClassPrivateProperty') && node.value)
      this.assignments.push({ node, target: targetNameOf(node), value: node.value });
    else if (node.type === 'CallExpression') {
      const { start, end } = node.callee;
      const name = /[\w$]*\)?$/.exec(this.code.slice(Math.max(start ?? 0, (end ?? 0) - 60), end ?? 0))?.[0];
      if (PRIVATE_FIELD_SETTER.test(name ?? '')) this.assignments.push({ node, target: '#', value: node });
    }
  }
}
