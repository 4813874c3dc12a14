/**
 * Lists the functions, scopes, variables and "units" of a module. A unit is a piece of code before which a step can be
 * taken. The same analysis is made of the source and of the compiled code, so that the two can be matched.
 */
import type { Function as FunctionNode, Node, Program } from '@babel/types';
import {
  childrenOf,
  isFunctionWithBody,
  keyOf,
  type Span,
  spanOf,
  variablesOf,
} from '../../../common/syntax';

export interface Callable {
  node: FunctionNode | Program;
  parent?: Callable;
  /** Its own `return`, `await`, `yield` and `for await`. */
  exits: Node[];
  /** Whether a function at its top level shares its name with another declaration, which a block would not allow. */
  hasNameClash?: boolean;
}

export interface Scope {
  parent?: Scope;
  owner: Callable;
  /** The scope's own list of statements. Parameters, the head of a loop and a `switch` have none. */
  statements?: Node[];
  holds?: 'var' | 'this';
  bindings: Map<string, Binding>;
}

export interface Binding {
  /** The name is also an expression that reads the variable. `this` and `this.#field` count as variables. */
  name: string;
  scope: Scope;
  kind: 'variable' | 'definition';
  readyAt: number;
  isRest?: boolean;
  /** For an import, the name under which the other module exports it. */
  imported?: string;
}

export interface Reference {
  node: Node;
  name: string;
  scope: Scope;
  binding?: Binding;
}

export interface Unit {
  /** The whole statement with its labels, or the expression. */
  node: Node;
  /** The unit without the statements that are nested in it. */
  head: Span;
  /** A statement stands in a `list` of statements, or `alone` as the body of an `if` or a loop. */
  position: 'list' | 'alone' | 'expression';
  scope: Scope;
}

/** Matches the nodes that hold only types, and those whose names refer to no variable of this module. */
const WITHOUT_VALUES =
  /^(TS(?!(As|Satisfies|NonNull|Instantiation)Expression|TypeAssertion|ParameterProperty|Module|EnumDeclaration|ExportAssignment)|Declare|Interface|OpaqueType|Type(?!Cast)|MetaProperty|PrivateName|Export\w*Specifier)/;

export class ModuleSyntax {
  readonly functions: Callable[] = [];
  readonly scopes: Scope[] = [];
  readonly units: Unit[] = [];
  readonly references: Reference[] = [];
  readonly parents = new Map<Node, Node>();
  /** For each character, the index of its unit plus 1. It is 0 outside all units, as in a function's parameters. */
  readonly #unitNumbers: Int32Array;
  readonly #privateFields = new Set<string>();

  constructor(program: Program, textLength: number) {
    this.#unitNumbers = new Int32Array(textLength + 1);
    const owner = this.#addFunction(program);
    const scope = this.#addScope({ owner, statements: program.body, holds: 'var' });
    this.#visitAll(program.body, program, scope);
    for (const reference of this.references) reference.binding = this.#resolve(reference);
  }

  unitAt(offset: number): Unit | undefined {
    return this.units[(this.#unitNumbers[offset] ?? 0) - 1];
  }

  #visitAll(nodes: Node[], parent: Node, scope: Scope): void {
    for (const node of nodes) this.#visit(node, parent, scope);
  }

  #visit(node: Node, parent: Node, outer: Scope): void {
    if (WITHOUT_VALUES.test(node.type) || ('declare' in node && node.declare)) return;
    this.parents.set(node, parent);
    const scope = this.#scopeOf(node, outer);
    this.#addUnit(node, parent, outer);
    this.#declareIn(node, scope);
    if (isFunctionWithBody(node)) return this.#visitFunction(node, scope);
    if (node.type === 'Identifier') this.references.push({ node, name: node.name, scope });
    else if (node.type === 'ThisExpression') this.references.push({ node, name: 'this', scope });
    else if (node.type === 'MemberExpression' && node.object.type === 'ThisExpression') {
      if (node.property.type === 'PrivateName')
        return void this.references.push({ node, name: `this.#${node.property.id.name}`, scope });
    } else if (node.type === 'ClassBody') this.#clearUnit(spanOf(node));
    else if (/^(ReturnStatement|AwaitExpression|YieldExpression)$/.test(node.type) || isForAwait(node))
      scope.owner.exits.push(node);
    this.#visitAll(valueChildrenOf(node), node, scope);
  }

  #visitFunction(node: FunctionNode, outer: Scope): void {
    if ('computed' in node && node.computed) this.#visit(node.key, node, outer);
    // The first character stays with the unit that creates the function.
    this.#clearUnit({ start: spanOf(node).start + 1, end: spanOf(node).end });
    const owner = this.#addFunction(node, outer.owner);
    const holds = node.type === 'ArrowFunctionExpression' ? undefined : 'this';
    const parameters = this.#addScope({ parent: outer, owner, holds });
    for (const parameter of node.params)
      for (const { name } of variablesOf(parameter))
        if (name !== 'this')
          declare(parameters, name, {
            isRest: parameter.type === 'RestElement' && parameter.argument.type === 'Identifier',
          });
    this.#visitAll(node.params, node, parameters);
    const { body } = node;
    if (body.type !== 'BlockStatement') return this.#visit(body, node, parameters);
    const scope = this.#addScope({ parent: parameters, owner, statements: body.body, holds: 'var' });
    this.#visitAll(body.body, body, scope);
  }

  /** Returns the scope of the node's children. */
  #scopeOf(node: Node, parent: Scope): Scope {
    const { owner } = parent;
    if (node.type === 'BlockStatement') return this.#addScope({ parent, owner, statements: node.body });
    if (node.type === 'TSModuleBlock') return this.#addScope({ parent, owner, holds: 'var' });
    if (/^(Class\w*Property|StaticBlock)$/.test(node.type))
      return this.#addScope({ parent, owner, holds: 'this' });
    return /^(For\w*Statement|SwitchStatement|CatchClause)$/.test(node.type)
      ? this.#addScope({ parent, owner })
      : parent;
  }

  #declareIn(node: Node, scope: Scope): void {
    if (node.type === 'VariableDeclaration') {
      const isVar = node.kind === 'var';
      const home = isVar ? enclosing(scope, 'var') : scope;
      for (const { id, end } of node.declarations)
        for (const { name } of variablesOf(id))
          declare(home ?? scope, name, { readyAt: isVar ? 0 : (end ?? 0) });
    } else if (/^(Function|Class|TSEnum)Declaration$/.test(node.type) && 'id' in node) {
      const readyAt = node.type === 'FunctionDeclaration' ? 0 : spanOf(node).end;
      if (node.id?.type === 'Identifier') declare(scope, node.id.name, { kind: 'definition', readyAt });
    } else if (/^Import\w*Specifier$/.test(node.type) && 'local' in node) {
      const named = node.type === 'ImportSpecifier' ? node.imported : undefined;
      const imported = named ? (named.type === 'Identifier' ? named.name : named.value) : 'default';
      declare(scope, node.local.name, { kind: 'definition', imported });
    } else if (node.type === 'CatchClause')
      for (const { name } of variablesOf(node.param ?? null)) declare(scope, name);
    else if (node.type === 'ClassPrivateProperty') this.#privateFields.add(`this.#${node.key.id.name}`);
    // Reading a private getter would run it, so its name is never taken for a field's.
    else if (node.type === 'ClassPrivateMethod') this.#privateFields.add(`not this.#${node.key.id.name}`);
  }

  #resolve({ name, scope }: Reference): Binding | undefined {
    if (name === 'this' || name.startsWith('this.#')) {
      const home = enclosing(scope, 'this');
      const isField = this.#privateFields.has(name) && !this.#privateFields.has(`not ${name}`);
      return home && (name === 'this' || isField) ? declare(home, name) : undefined;
    }
    let binding: Binding | undefined;
    for (let each: Scope | undefined = scope; each && !binding; each = each.parent)
      binding = each.bindings.get(name);
    return binding;
  }

  #addUnit(node: Node, parent: Node, scope: Scope): void {
    const isLoopPart =
      /^(For|While|DoWhile)Statement$/.test(parent.type) &&
      (('test' in parent && parent.test === node) || ('update' in parent && parent.update === node));
    if (isLoopPart || (parent.type === 'ArrowFunctionExpression' && parent.body === node))
      return this.#register({ node, head: spanOf(node), position: 'expression', scope });
    const head = headOf(node);
    if (!head || parent.type.startsWith('Export') || parent.type === 'StaticBlock') return;
    if (parent.type.startsWith('For') && 'body' in parent && parent.body !== node) return;
    let [labelled, holder]: [Node, Node] = [node, parent];
    while (holder.type === 'LabeledStatement')
      [labelled, holder] = [holder, this.parents.get(holder) ?? node];
    const isInList = /^(Program|BlockStatement|SwitchCase|TSModuleBlock|StaticBlock)$/.test(holder.type);
    this.#register({ node: labelled, head, position: isInList ? 'list' : 'alone', scope });
  }

  #register(unit: Unit): void {
    this.#unitNumbers.fill(this.units.push(unit), unit.head.start, unit.head.end);
  }

  #clearUnit({ start, end }: Span): void {
    this.#unitNumbers.fill(0, start, end);
  }

  #addFunction(node: Callable['node'], parent?: Callable): Callable {
    const added: Callable = { node, parent, exits: [] };
    this.functions.push(added);
    return added;
  }

  #addScope(details: Omit<Scope, 'bindings'>): Scope {
    const added: Scope = { ...details, bindings: new Map() };
    this.scopes.push(added);
    return added;
  }
}

export const isForAwait = (node: Node): node is Extract<Node, { type: 'ForOfStatement' }> =>
  node.type === 'ForOfStatement' && node.await;

function enclosing(scope: Scope | undefined, holds: Scope['holds']): Scope | undefined {
  return !scope || scope.holds === holds ? scope : enclosing(scope.parent, holds);
}

function declare(scope: Scope, name: string, details: Partial<Binding> = {}): Binding {
  const known = scope.bindings.get(name);
  if (known && scope.holds === 'var' && [known.kind, details.kind].includes('definition'))
    scope.owner.hasNameClash = true;
  const binding: Binding = known ?? { name, scope, kind: 'variable', readyAt: 0, ...details };
  scope.bindings.set(name, binding);
  return binding;
}

/** Returns the part of a statement that runs first, or undefined for a node that does nothing by itself. */
function headOf(node: Node): Span | undefined {
  const upTo = (last?: Node | null) =>
    last ? { start: spanOf(node).start, end: spanOf(last).end } : undefined;
  switch (node.type) {
    case 'IfStatement':
      return upTo(node.test);
    case 'SwitchStatement':
      return upTo(node.discriminant);
    case 'ForStatement':
      return upTo(node.init);
    case 'ForInStatement':
    case 'ForOfStatement':
      return upTo(node.right);
    case 'VariableDeclaration':
      return node.declarations.some(({ init }) => init) ? spanOf(node) : undefined;
    case 'ExportNamedDeclaration':
      return node.declaration && headOf(node.declaration) ? spanOf(node) : undefined;
    case 'ExportDefaultDeclaration':
      return node.declaration.type === 'FunctionDeclaration' ? undefined : spanOf(node);
    default:
      return /^((Expression|Return|Throw|Break|Continue|Debugger)Statement|(Class|Import|TSEnum)Declaration|TSExportAssignment)$/.test(
        node.type,
      )
        ? spanOf(node)
        : undefined;
  }
}

/** Returns the children without property names and labels. */
function valueChildrenOf(node: Node): Node[] {
  // In the body of a `with`, the names of our insertions would be looked up on the user's object.
  if (node.type === 'WithStatement') return [node.object];
  if (node.type === 'ImportSpecifier') return [node.local];
  const key = 'property' in node ? node.property : 'key' in node ? node.key : undefined;
  const name = 'label' in node ? node.label : keyOf(node) === undefined ? undefined : key;
  return childrenOf(node).filter((child) => child !== name);
}
