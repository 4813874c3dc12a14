/** Goes through a module's syntax tree once, to place its probes and to hash each of its scopes. */
import type { AnyNode, BlockStatement, Function as FunctionNode, IfStatement, Node, Program } from 'acorn';
import { createHash } from 'node:crypto';
import {
  type Insertions,
  type Layout,
  type Probe,
  PROBE_END,
  PROBE_START,
  type CodeScope,
} from '../../session/reach/shape';
import type { SourcePlaces } from './source-places';

const OPERATOR = /([?:]|&&|\|\|)$/;

interface OpenScope {
  index: number;
  scope: CodeScope;
  syntax: string[];
  places: number;
}

export class ProbePlanner {
  readonly layout: Layout = { scopes: [], probes: [] };
  readonly #texts: Insertions['texts'] = [];
  #open: OpenScope = this.#newScope();
  /**
   * Inside code that is hashed with the scope around it and gets no probes: what a transformer has made up, and the body
   * of a `with`, where the user's object would be asked for the counters.
   */
  #isInUnprobed = false;

  constructor(
    program: Program,
    /** For each token's offset, the end of the token before it. */
    private readonly previousEnds: Map<number, number>,
    private readonly places: SourcePlaces,
    private readonly counters: string,
  ) {
    this.#visit(program, false);
    this.#closeScope();
  }

  get insertions(): Insertions {
    // The sort is stable, so texts at one offset stay nested as they were visited.
    const texts = this.#texts.sort(([a], [b]) => a - b);
    return { variable: this.counters, count: this.layout.probes.length, texts };
  }

  /** V8 spells out some expressions in its error messages, as in `(a || b) is not a function`. Those stay as they are. */
  #visit(node: AnyNode, mayBeSpelled: boolean): void {
    this.#open.syntax.push(`(${node.type}`);
    if (node.type === 'Literal') this.#note(typeof node.value === 'string' ? node.value : [node.raw]);
    else if (node.type === 'TemplateElement') this.#note(node.value.raw);
    else {
      for (const [key, value] of Object.entries(node) as [string, unknown][]) {
        if (key === 'type' || key === 'start' || key === 'end') continue;
        const isSpelled = key !== 'arguments' && (mayBeSpelled || isSpelledOut(node, key));
        for (const child of Array.isArray(value) ? (value as unknown[]) : [value]) {
          if (typeof child === 'object' && child) this.#visitChild(node, key, child as AnyNode, isSpelled);
          else this.#note(child);
        }
        this.#open.syntax.push(';');
      }
    }
    this.#open.syntax.push(')');
  }

  #visitChild(parent: AnyNode, key: string, child: AnyNode, mayBeSpelled: boolean): void {
    if (key === 'body' && 'params' in parent) return this.#visitFunctionBody(parent);
    if (child.type === 'ClassBody') this.#markText(child.start + 1);
    if (this.#isInUnprobed) return this.#visit(child, mayBeSpelled);
    if (parent.type === 'WithStatement' && key === 'body') return this.#visitUnprobed(child);
    if (parent.type === 'IfStatement' && key !== 'test') return this.#visitIfArm(parent, child);
    if (parent.type === 'SwitchCase' && child === parent.consequent[0]) {
      const probe = this.#probe('branch', parent, this.places.startsWith(parent, /^(case|default)\b/));
      if (probe) this.#insertBefore(child, `;${probe};`);
    }
    if (isArm(parent, key) && !mayBeSpelled) {
      const probe = this.#probe('branch', child, this.places.follows(child, OPERATOR));
      return this.#enclose(child, probe && [`(${probe},`, ')'], () => this.#visit(child, false));
    }
    // Nothing may come between a label and its loop.
    if (!isStatement(child) || parent.type === 'LabeledStatement' || key === 'declaration')
      return this.#visit(child, mayBeSpelled);
    if (key === 'init' || key === 'left') return this.#visit(child, false);
    const isInList = Array.isArray((parent as unknown as Record<string, unknown>)[key]);
    this.#enclose(child, isInList ? undefined : ['{', '}'], () => this.#visitStatement(child));
  }

  #visitStatement(statement: AnyNode): void {
    const probe = isStatement(statement) && this.#probe('statement', statement, true);
    if (probe) this.#insertBefore(statement, `;${probe};`);
    this.#visit(statement, false);
  }

  #visitIfArm(branch: IfStatement, arm: AnyNode): void {
    const isUsers = this.places.startsWith(branch, /^if\b/);
    const probe = this.#probe('branch', branch, isUsers);
    const otherwise = !branch.alternate && this.#probe('branch', branch, isUsers);
    const texts: [string, string] = [probe ? `{${probe};` : '{', otherwise ? `}else{${otherwise}}` : '}'];
    this.#enclose(arm, texts, () => this.#visitStatement(arm));
  }

  #visitFunctionBody(owner: FunctionNode): void {
    const { body } = owner;
    const directives = body.type === 'BlockStatement' ? directivesOf(body) : [];
    const outer = this.#open;
    if (this.#isInUnprobed || this.places.isGenerated(owner)) {
      this.#markText(body.type === 'BlockStatement' ? body.start + 1 : body.start);
      return this.#visitUnprobed(body);
    }
    // A strict function has other properties than a sloppy one, whether or not it is called.
    this.#note(directives.map(({ directive }) => directive));
    this.#open = this.#newScope();
    outer.scope.children.push(this.#open.index);
    this.#open.scope.entry = this.layout.probes.length;
    const probe = this.#add('entry', this.places.linesOf(owner));
    if (body.type === 'BlockStatement') {
      this.#insert(directives.at(-1)?.end ?? body.start + 1, `;${probe};`);
      this.#visit(body, false);
    } else this.#enclose(body, [`(${probe},`, ')'], () => this.#visitExpressionBody(body));
    this.#closeScope();
    this.#open = outer;
  }

  #visitUnprobed(node: AnyNode): void {
    const was = this.#isInUnprobed;
    this.#isInUnprobed = true;
    this.#visit(node, false);
    this.#isInUnprobed = was;
  }

  /** It may begin on a later line than its function does. */
  #visitExpressionBody(body: AnyNode): void {
    const probe = this.#probe('statement', body, true);
    if (probe) this.#insertBefore(body, `${probe},`);
    this.#visit(body, false);
  }

  /** The expression that counts, or undefined where the place is not in the user's source. */
  #probe(kind: Probe['kind'], node: Node, isUsers: boolean): string | undefined {
    const lines = isUsers ? this.places.linesOf(node) : undefined;
    this.#open.places++;
    return lines && this.#add(kind, lines);
  }

  /** An assignment would not do, since V8 would name nearby anonymous functions after it. */
  #add(kind: Probe['kind'], lines?: Pick<Probe, 'line' | 'endLine'>): string {
    const { index: scope, places: place } = this.#open;
    return `${this.counters}[${this.layout.probes.push({ kind, scope, place, ...lines }) - 1}]++`;
  }

  /** Shows whose code it is in the text of a class or function that may hold no probe. */
  #markText(offset: number): void {
    this.#insert(offset, `/*${this.counters}*/`);
  }

  #enclose(node: Node, texts: [string, string] | '' | undefined, visit: () => void): void {
    if (texts) this.#insertBefore(node, texts[0]);
    visit();
    if (texts) this.#insert(node.end, texts[1]);
  }

  /**
   * The text goes right after the token before the node. That is most often on an earlier line, so the node keeps its
   * columns, which Node's `assert` and `util.getCallSites` take straight from V8.
   */
  #insertBefore(node: Node, text: string): void {
    this.#insert(this.previousEnds.get(node.start) ?? node.start, text);
  }

  #insert(offset: number, text: string): void {
    this.#texts.push([offset, PROBE_START + text + PROBE_END]);
  }

  #note(value: unknown): void {
    this.#open.syntax.push(JSON.stringify(value ?? null));
  }

  #newScope(): OpenScope {
    const scope: CodeScope = { hash: '', children: [] };
    return { index: this.layout.scopes.push(scope) - 1, scope, syntax: [], places: 0 };
  }

  #closeScope(): void {
    this.#open.scope.hash = createHash('sha1').update(this.#open.syntax.join('')).digest('base64');
  }
}

const directivesOf = ({ body }: BlockStatement) =>
  body.flatMap((each) => (each.type === 'ExpressionStatement' && each.directive !== undefined ? [each] : []));

/** One that does something when it is reached. A block leaves that to its statements. */
function isStatement(node: AnyNode): boolean {
  if (node.type === 'ExpressionStatement') return node.directive === undefined;
  if (node.type === 'ExportNamedDeclaration' || node.type === 'ExportDefaultDeclaration')
    return !!node.declaration && node.declaration.type !== 'FunctionDeclaration';
  return /^(?!Block|Empty)\w+Statement$|^(Variable|Class)Declaration$/.test(node.type);
}

const isArm = ({ type }: AnyNode, key: string): boolean =>
  type === 'ConditionalExpression' ? key !== 'test' : type === 'LogicalExpression' && key === 'right';

/** What is called, iterated or destructured. */
function isSpelledOut(node: AnyNode, key: string): boolean {
  if (node.type === 'VariableDeclarator') return node.id.type !== 'Identifier';
  if (node.type === 'AssignmentExpression' || node.type === 'AssignmentPattern')
    return node.left.type.endsWith('Pattern');
  if (node.type === 'YieldExpression') return node.delegate;
  if (node.type === 'ForOfStatement') return key === 'right';
  return key === 'callee' || key === 'tag' || node.type === 'SpreadElement';
}
