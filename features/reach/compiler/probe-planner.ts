/**
 * Walks a module's syntax tree once, to place its probes and to hash each of its scopes. A scope is the module's
 * top-level code or the body of a function. A probe goes at the start of each function, before each statement and into
 * each branch. Code that a transformer generated gets no probes.
 *
 * The hashes decide which runs an edit outdates: a run is outdated if it entered a scope whose hash has changed. So
 * each piece of code is hashed with the innermost scope that a run must have entered for that code to matter. Usually
 * that is the scope that contains the code. The exceptions are the quiet code that quiet-syntax.ts finds:
 * - Parameters are hashed with the body of their function.
 * - Instance fields are hashed with their class's constructor.
 * - A module's private declarations are hashed with every scope that mentions their names.
 */
import type { AnyNode, Function as FunctionNode, IfStatement, Node, Program } from 'acorn';
import { createHash } from 'node:crypto';
import { withRootToken } from '../../../common/checkout';
import { appendTo } from '../../../common/maps';
import {
  type Insertions,
  type ProbeTable,
  type Probe,
  PROBE_END,
  PROBE_START,
  type CodeScope,
} from '../shared/instrumented-module';
import {
  directivesOf,
  fieldsOfConstructor,
  hasQuietParameters,
  lengthOf,
  type PrivateDeclarations,
  privateDeclarationsOf,
} from './quiet-syntax';
import type { SourcePlaces } from './source-places';

const BRANCH_OPERATOR = /([?:]|&&|\|\|)$/;

interface OpenScope {
  index: number;
  scope: CodeScope;
  /** The pieces of text that make up the scope's hash. */
  syntax: string[];
  /** How many places for a probe the scope has had so far, whether or not they got one. */
  places: number;
}

export class ProbePlanner {
  readonly probeTable: ProbeTable = { scopes: [], probes: [] };
  readonly #texts: Insertions['texts'] = [];
  #currentScope: OpenScope = this.#newScope();
  /**
   * True inside code that gets no probes and is hashed with the enclosing scope. That is code that a transformer
   * generated, and the body of a `with` statement, where a probe would look up its counters on the user's object.
   */
  #isInUnprobed = false;
  readonly #privateDeclarations: PrivateDeclarations;
  /** For each function, the quiet code that is hashed with it although that code lies outside its body. */
  readonly #adopted = new Map<FunctionNode, [place: number, AnyNode][]>();
  /** The nodes in `#adopted`. The walk skips them at their own position. */
  readonly #givenAway = new Set<AnyNode>();

  constructor(
    program: Program,
    code: string,
    /** For each token's offset, the end of the token before it. */
    private readonly previousEnds: Map<number, number>,
    private readonly places: SourcePlaces,
    private readonly counters: string,
    /** The root of the checkout, which some transformers write into the code, and which no hash may depend on. */
    private readonly root: string,
  ) {
    this.#privateDeclarations = privateDeclarationsOf(program, code, (owner) => !places.isGenerated(owner));
    this.#visit(program, false);
    this.#closeScope();
  }

  get insertions(): Insertions {
    // The sort is stable, so texts at one offset stay nested as they were visited.
    const texts = this.#texts.sort(([a], [b]) => a - b);
    return { variable: this.counters, count: this.probeTable.probes.length, texts };
  }

  /**
   * Adds a node to the current scope's hash, and visits its children. `mayBeQuoted` is true inside an expression that
   * V8 may quote in an error message, as in `(a || b) is not a function`. Such an expression gets no branch probes, so
   * that the message stays the same.
   */
  #visit(node: AnyNode, mayBeQuoted: boolean): void {
    this.#currentScope.syntax.push(`(${node.type}`);
    if (node.type === 'Identifier' && this.#privateDeclarations.signatures.has(node.name))
      this.#addToHash(this.#privateDeclarations.signatures.get(node.name));
    if (!this.#isInUnprobed) this.#giveAwayQuietCode(node);
    if (node.type === 'Literal') this.#addToHash(typeof node.value === 'string' ? node.value : [node.raw]);
    else if (node.type === 'TemplateElement') this.#addToHash(node.value.raw);
    else {
      for (const [key, value] of Object.entries(node) as [string, unknown][]) {
        if (key === 'type' || key === 'start' || key === 'end') continue;
        const isQuoted = key !== 'arguments' && (mayBeQuoted || isQuotedInErrors(node, key));
        for (const child of Array.isArray(value) ? (value as unknown[]) : [value]) {
          if (typeof child === 'object' && child) this.#visitChild(node, key, child as AnyNode, isQuoted);
          else this.#addToHash(child);
        }
        this.#currentScope.syntax.push(';');
      }
    }
    this.#currentScope.syntax.push(')');
  }

  #giveAwayQuietCode(node: AnyNode): void {
    const give = (owner: FunctionNode, parts: readonly AnyNode[], siblings: readonly AnyNode[]) => {
      for (const part of parts) {
        this.#givenAway.add(part);
        appendTo(this.#adopted, owner, [siblings.indexOf(part), part]);
      }
    };
    if ('params' in node && hasQuietParameters(node) && !this.places.isGenerated(node)) {
      this.#addToHash(lengthOf(node));
      give(node, node.params, node.params);
    }
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return;
    const [constructor, fields = []] = fieldsOfConstructor(node) ?? [];
    const all = node.body.body.filter(({ type }) => type === 'PropertyDefinition');
    if (constructor && !this.places.isGenerated(constructor)) give(constructor, fields, all);
  }

  /**
   * Visits a private declaration. The declaration leaves no trace in the hash of the top-level scope, so a private
   * function's scope is listed by its name, and a private constant's probe has no `place`.
   */
  #visitPrivate(statement: AnyNode): void {
    const { scope, syntax, places } = this.#currentScope;
    const length = syntax.length;
    if (statement.type === 'FunctionDeclaration') {
      this.#visit(statement, false);
      (scope.named ??= []).push([statement.id?.name ?? '', scope.children.pop() ?? -1]);
    } else {
      const lines = this.places.linesOf(statement);
      const probe = lines && this.#addProbe('statement', lines, true);
      if (probe) this.#insertBefore(statement, `;${probe};`);
    }
    syntax.length = length;
    this.#currentScope.places = places;
  }

  #visitChild(parent: AnyNode, key: string, child: AnyNode, mayBeQuoted: boolean): void {
    if (this.#givenAway.has(child)) return;
    if (this.#privateDeclarations.statements.has(child)) return this.#visitPrivate(child);
    if (key === 'body' && 'params' in parent) return this.#visitFunctionBody(parent);
    if (child.type === 'ClassBody') this.#markText(child.start + 1);
    if (this.#isInUnprobed) return this.#visit(child, mayBeQuoted);
    if (parent.type === 'WithStatement' && key === 'body') return this.#visitUnprobed(child);
    if (parent.type === 'IfStatement' && key !== 'test') return this.#visitIfArm(parent, child);
    if (parent.type === 'SwitchCase' && child === parent.consequent[0]) {
      const probe = this.#probeAt('branch', parent, this.places.startsWith(parent, /^(case|default)\b/));
      if (probe) this.#insertBefore(child, `;${probe};`);
    }
    if (isExpressionBranch(parent, key) && !mayBeQuoted) {
      const probe = this.#probeAt('branch', child, this.places.follows(child, BRANCH_OPERATOR));
      return this.#enclose(child, probe && [`(${probe},`, ')'], () => this.#visit(child, false));
    }
    // Nothing may come between a label and its loop.
    if (!isStatement(child) || parent.type === 'LabeledStatement' || key === 'declaration')
      return this.#visit(child, mayBeQuoted);
    if (key === 'init' || key === 'left') return this.#visit(child, false);
    const isInList = Array.isArray((parent as unknown as Record<string, unknown>)[key]);
    this.#enclose(child, isInList ? undefined : ['{', '}'], () => this.#visitStatement(child));
  }

  #visitStatement(statement: AnyNode): void {
    const probe = isStatement(statement) && this.#probeAt('statement', statement, true);
    if (probe) this.#insertBefore(statement, `;${probe};`);
    this.#visit(statement, false);
  }

  #visitIfArm(branch: IfStatement, arm: AnyNode): void {
    const isUserCode = this.places.startsWith(branch, /^if\b/);
    const probe = this.#probeAt('branch', branch, isUserCode);
    const elseProbe = !branch.alternate && this.#probeAt('branch', branch, isUserCode);
    const texts: [string, string] = [probe ? `{${probe};` : '{', elseProbe ? `}else{${elseProbe}}` : '}'];
    this.#enclose(arm, texts, () => this.#visitStatement(arm));
  }

  #visitFunctionBody(owner: FunctionNode): void {
    const { body } = owner;
    const directives = directivesOf(owner);
    const outer = this.#currentScope;
    if (this.#isInUnprobed || this.places.isGenerated(owner)) {
      this.#markText(body.type === 'BlockStatement' ? body.start + 1 : body.start);
      return this.#visitUnprobed(body);
    }
    // A strict function has other properties than a sloppy one, whether or not it is called.
    this.#addToHash(directives.map(({ directive }) => directive));
    this.#currentScope = this.#newScope();
    outer.scope.children.push(this.#currentScope.index);
    this.#currentScope.scope.entry = this.probeTable.probes.length;
    const probe = this.#addProbe('entry', this.places.linesOf(owner));
    for (const [place, part] of this.#adopted.get(owner) ?? []) {
      this.#addToHash(place);
      this.#visitUnprobed(part);
    }
    if (body.type === 'BlockStatement') {
      this.#insert(directives.at(-1)?.end ?? body.start + 1, `;${probe};`);
      this.#visit(body, false);
    } else this.#enclose(body, [`(${probe},`, ')'], () => this.#visitExpressionBody(body));
    this.#closeScope();
    this.#currentScope = outer;
  }

  #visitUnprobed(node: AnyNode): void {
    const wasInUnprobed = this.#isInUnprobed;
    this.#isInUnprobed = true;
    this.#visit(node, false);
    this.#isInUnprobed = wasInUnprobed;
  }

  /**
   * Gives an arrow function's expression body a probe of its own, because it may begin on a later line than the
   * function.
   */
  #visitExpressionBody(body: AnyNode): void {
    const probe = this.#probeAt('statement', body, true);
    if (probe) this.#insertBefore(body, `${probe},`);
    this.#visit(body, false);
  }

  /**
   * Counts a place, and adds a probe there. Returns the probe's expression, or undefined if the place is not in the
   * user's source.
   */
  #probeAt(kind: Probe['kind'], node: Node, isUserCode: boolean): string | undefined {
    const lines = isUserCode ? this.places.linesOf(node) : undefined;
    this.#currentScope.places++;
    return lines && this.#addProbe(kind, lines);
  }

  /**
   * Adds a probe to the table, and returns the expression that increments its counter. The expression is not an
   * assignment, because V8 would name nearby anonymous functions after an assignment's target.
   */
  #addProbe(kind: Probe['kind'], lines?: Pick<Probe, 'line' | 'endLine'>, isPrivate = false): string {
    const { index: scope, places } = this.#currentScope;
    const place = isPrivate ? undefined : places;
    return `${this.counters}[${this.probeTable.probes.push({ kind, scope, place, ...lines }) - 1}]++`;
  }

  /**
   * Inserts a comment that names the module's counters. It identifies the module when a test reads the text of a class
   * or function that may contain no probe.
   */
  #markText(offset: number): void {
    this.#insert(offset, `/*${this.counters}*/`);
  }

  #enclose(node: Node, texts: [string, string] | '' | undefined, visit: () => void): void {
    if (texts) this.#insertBefore(node, texts[0]);
    visit();
    if (texts) this.#insert(node.end, texts[1]);
  }

  /**
   * Inserts text right after the token that precedes the node. That token is usually on an earlier line, so the node
   * keeps its columns, which Node's `assert` and `util.getCallSites` take straight from V8.
   */
  #insertBefore(node: Node, text: string): void {
    this.#insert(this.previousEnds.get(node.start) ?? node.start, text);
  }

  #insert(offset: number, text: string): void {
    this.#texts.push([offset, PROBE_START + text + PROBE_END]);
  }

  #addToHash(value: unknown): void {
    this.#currentScope.syntax.push(JSON.stringify(value ?? null));
  }

  #newScope(): OpenScope {
    const scope: CodeScope = { hash: '', children: [] };
    return { index: this.probeTable.scopes.push(scope) - 1, scope, syntax: [], places: 0 };
  }

  #closeScope(): void {
    this.#currentScope.scope.hash = createHash('sha1')
      .update(withRootToken(this.#currentScope.syntax.join(''), this.root))
      .digest('base64');
  }
}

/**
 * Whether the node is a statement that does something when it is reached. A block does not count, but its statements
 * do.
 */
function isStatement(node: AnyNode): boolean {
  if (node.type === 'ExpressionStatement') return node.directive === undefined;
  if (node.type === 'ExportNamedDeclaration' || node.type === 'ExportDefaultDeclaration')
    return !!node.declaration && node.declaration.type !== 'FunctionDeclaration';
  return /^(?!Block|Empty)\w+Statement$|^(Variable|Class)Declaration$/.test(node.type);
}

const isExpressionBranch = ({ type }: AnyNode, key: string): boolean =>
  type === 'ConditionalExpression' ? key !== 'test' : type === 'LogicalExpression' && key === 'right';

/**
 * Whether V8 may quote this child of the node in an error message. It quotes what is called, iterated or destructured.
 */
function isQuotedInErrors(node: AnyNode, key: string): boolean {
  if (node.type === 'VariableDeclarator') return node.id.type !== 'Identifier';
  if (node.type === 'AssignmentExpression' || node.type === 'AssignmentPattern')
    return node.left.type.endsWith('Pattern');
  if (node.type === 'YieldExpression') return node.delegate;
  if (node.type === 'ForOfStatement') return key === 'right';
  return key === 'callee' || key === 'tag' || node.type === 'SpreadElement';
}
