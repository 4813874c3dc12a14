/**
 * Goes through a module's syntax tree once, to place its probes and to hash each of its scopes. Each piece of code is
 * hashed with the innermost scope that must have been entered for it to matter. That is the scope that it stands in, but
 * for the quiet code of quiet-syntax.ts: parameters go with their function, fields with their constructor, and a
 * module's private declarations with every scope that mentions their names.
 */
import type { AnyNode, Function as FunctionNode, IfStatement, Node, Program } from 'acorn';
import { createHash } from 'node:crypto';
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

const OPERATOR = /([?:]|&&|\|\|)$/;

interface OpenScope {
  index: number;
  scope: CodeScope;
  syntax: string[];
  places: number;
}

export class ProbePlanner {
  readonly probeTable: ProbeTable = { scopes: [], probes: [] };
  readonly #texts: Insertions['texts'] = [];
  #open: OpenScope = this.#newScope();
  /**
   * Inside code that is hashed with the scope around it and gets no probes: what a transformer has made up, and the body
   * of a `with`, where the user's object would be asked for the counters.
   */
  #isInUnprobed = false;
  readonly #private: PrivateDeclarations;
  /** The code that is hashed with a function, though it stands outside its body. */
  readonly #adopted = new Map<FunctionNode, [place: number, AnyNode][]>();
  readonly #givenAway = new Set<AnyNode>();

  constructor(
    program: Program,
    code: string,
    /** For each token's offset, the end of the token before it. */
    private readonly previousEnds: Map<number, number>,
    private readonly places: SourcePlaces,
    private readonly counters: string,
  ) {
    this.#private = privateDeclarationsOf(program, code, (owner) => !places.isGenerated(owner));
    this.#visit(program, false);
    this.#closeScope();
  }

  get insertions(): Insertions {
    // The sort is stable, so texts at one offset stay nested as they were visited.
    const texts = this.#texts.sort(([a], [b]) => a - b);
    return { variable: this.counters, count: this.probeTable.probes.length, texts };
  }

  /** V8 spells out some expressions in its error messages, as in `(a || b) is not a function`. Those stay as they are. */
  #visit(node: AnyNode, mayBeSpelled: boolean): void {
    this.#open.syntax.push(`(${node.type}`);
    if (node.type === 'Identifier' && this.#private.signatures.has(node.name))
      this.#note(this.#private.signatures.get(node.name));
    if (!this.#isInUnprobed) this.#giveAwayQuietCode(node);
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

  #giveAwayQuietCode(node: AnyNode): void {
    const give = (owner: FunctionNode, parts: readonly AnyNode[], among: readonly AnyNode[]) => {
      for (const part of parts) {
        this.#givenAway.add(part);
        appendTo(this.#adopted, owner, [among.indexOf(part), part]);
      }
    };
    if ('params' in node && hasQuietParameters(node) && !this.places.isGenerated(node)) {
      this.#note(lengthOf(node));
      give(node, node.params, node.params);
    }
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return;
    const [constructor, fields = []] = fieldsOfConstructor(node) ?? [];
    const all = node.body.body.filter(({ type }) => type === 'PropertyDefinition');
    if (constructor && !this.places.isGenerated(constructor)) give(constructor, fields, all);
  }

  /** It leaves no trace in the module's hash, so its probe and its scope are found by its name. */
  #visitPrivate(statement: AnyNode): void {
    const { scope, syntax, places } = this.#open;
    const length = syntax.length;
    if (statement.type === 'FunctionDeclaration') {
      this.#visit(statement, false);
      (scope.named ??= []).push([statement.id?.name ?? '', scope.children.pop() ?? -1]);
    } else {
      const lines = this.places.linesOf(statement);
      const probe = lines && this.#add('statement', lines, true);
      if (probe) this.#insertBefore(statement, `;${probe};`);
    }
    syntax.length = length;
    this.#open.places = places;
  }

  #visitChild(parent: AnyNode, key: string, child: AnyNode, mayBeSpelled: boolean): void {
    if (this.#givenAway.has(child)) return;
    if (this.#private.statements.has(child)) return this.#visitPrivate(child);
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
    const directives = directivesOf(owner);
    const outer = this.#open;
    if (this.#isInUnprobed || this.places.isGenerated(owner)) {
      this.#markText(body.type === 'BlockStatement' ? body.start + 1 : body.start);
      return this.#visitUnprobed(body);
    }
    // A strict function has other properties than a sloppy one, whether or not it is called.
    this.#note(directives.map(({ directive }) => directive));
    this.#open = this.#newScope();
    outer.scope.children.push(this.#open.index);
    this.#open.scope.entry = this.probeTable.probes.length;
    const probe = this.#add('entry', this.places.linesOf(owner));
    for (const [place, part] of this.#adopted.get(owner) ?? []) {
      this.#note(place);
      this.#visitUnprobed(part);
    }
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
  #add(kind: Probe['kind'], lines?: Pick<Probe, 'line' | 'endLine'>, isPrivate = false): string {
    const { index: scope, places } = this.#open;
    const place = isPrivate ? undefined : places;
    return `${this.counters}[${this.probeTable.probes.push({ kind, scope, place, ...lines }) - 1}]++`;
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
    return { index: this.probeTable.scopes.push(scope) - 1, scope, syntax: [], places: 0 };
  }

  #closeScope(): void {
    this.#open.scope.hash = createHash('sha1').update(this.#open.syntax.join('')).digest('base64');
  }
}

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
