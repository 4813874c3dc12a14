/** Rewrites a source so that some of its lines tell what they declare, assign and return. No line moves. */
import type * as BabelParser from '@babel/parser';
import type { Node } from '@babel/types';
import { basename } from 'node:path';
import { childrenOf, dialectsOf } from '../../common/syntax';
import { messageOf } from '../../protocol/tether-error';
import { NOTE_VALUE } from '../../session/unsaved';
import { refusal } from '../replies';
import { withInsertions } from '../../common/text';

export interface Place {
  line: number;
  name: string;
}

export function withValueNotes(
  babel: typeof BabelParser,
  path: string,
  source: string,
  lines: [number, number],
): { text: string; places: Place[] } {
  const notes = new ValueNotes(source, lines);
  notes.visit(parse(babel, path, source));
  return { text: notes.text, places: notes.places };
}

function parse(babel: typeof BabelParser, path: string, source: string): Node {
  let failure: unknown;
  for (const plugins of dialectsOf(path)) {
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

class ValueNotes {
  readonly places: Place[] = [];
  /** Insertions at one offset stay nested as they were visited. */
  readonly #insertions: [offset: number, text: string][] = [];

  constructor(
    private readonly source: string,
    private readonly lines: [number, number],
  ) {}

  get text(): string {
    return withInsertions(this.source, this.#insertions);
  }

  visit(node: Node, parent?: Node): void {
    if ('declare' in node && node.declare) return;
    const [before = '', after = ''] = parent ? this.#around(node, parent) : [];
    if (before) this.#insertions.push([node.start ?? 0, before]);
    if (
      node.type === 'BlockStatement' &&
      parent &&
      'params' in parent &&
      !isDerivedConstructor(parent, this.source)
    ) {
      const notes = this.#notesOn(parent.params);
      if (notes[0])
        this.#insertions.push([node.directives.at(-1)?.end ?? (node.start ?? 0) + 1, asStatements(notes)]);
    }
    for (const child of childrenOf(node)) this.visit(child, node);
    if (after) this.#insertions.push([node.end ?? 0, after]);
  }

  /** What goes before and after a node, for the role that it has in its parent and then for what it is. */
  #around(node: Node, parent: Node): [string, string] {
    const [outer, inner] = [this.#forRole(node, parent), this.#forItself(node, parent)];
    return [(outer?.[0] ?? '') + (inner?.[0] ?? ''), (inner?.[1] ?? '') + (outer?.[1] ?? '')];
  }

  #forRole(node: Node, parent: Node): [string, string] | undefined {
    if (parent.type === 'ReturnStatement')
      return this.#passThrough(this.#isChosen(parent) ? parent : node, 'return');
    if (parent.type === 'ArrowFunctionExpression' && node === parent.body && node.type !== 'BlockStatement') {
      const notes = this.#notesOn(parent.params);
      const [before = '', after = ''] = this.#passThrough(node, 'return') ?? [];
      return notes[0] ? [`(${notes.join(', ')}, ${before}`, `${after})`] : [before, after];
    }
    const isField = parent.type === 'ClassProperty' || parent.type === 'ClassPrivateProperty';
    // A function takes its name from the field, unless a call comes between them.
    if (isField && node === parent.value && !/Function|Class/.test(node.type))
      return this.#passThrough(parent, this.#textOf(parent.key));
    if (!('body' in parent) || node !== parent.body) return undefined;
    const head = parent.type === 'ForStatement' ? parent.init : 'left' in parent ? parent.left : undefined;
    const notes =
      head?.type === 'VariableDeclaration' ? this.#notesOn(head.declarations.map(({ id }) => id)) : [];
    return notes[0] ? [`{${asStatements(notes)}`, '}'] : undefined;
  }

  #forItself(node: Node, parent: Node): [string, string] | undefined {
    if (node.type === 'AssignmentExpression') return this.#passThrough(node, this.#textOf(node.left));
    if (node.type === 'UpdateExpression') {
      const step = node.prefix ? '' : node.operator === '++' ? ', 1' : ', -1';
      return this.#passThrough(node, this.#textOf(node.argument), step);
    }
    if (
      node.type !== 'VariableDeclaration' ||
      ('body' in parent && /^For/.test(parent.type) && node !== parent.body)
    )
      return undefined;
    const notes = this.#notesOn(node.declarations.flatMap(({ id, init }) => (init ? id : [])));
    if (!notes[0]) return undefined;
    const isAlone = /^(If|For\w*|\w*While|With)Statement$/.test(parent.type);
    return isAlone ? ['{', `${asStatements(notes)}}`] : ['', asStatements(notes)];
  }

  #passThrough(at: Node, name: string, step = ''): [string, string] | undefined {
    return this.#isChosen(at) ? [` ${this.#call(at, name)}(`, `)${step})`] : undefined;
  }

  /** A call for each variable that the patterns bind. */
  #notesOn(patterns: Node[]): string[] {
    const variables = patterns
      .flatMap(variablesOf)
      .filter((each) => each.name !== 'this' && this.#isChosen(each));
    return variables.map((each) => `${this.#call(each, each.name)}${each.name})`);
  }

  /** The opening of a call. It names a global, since babel-jest lets a mock's factory use no other outer variable. */
  #call(at: Node, name: string): string {
    return `globalThis.${NOTE_VALUE}(${this.places.push({ line: at.loc?.start.line ?? 0, name }) - 1}, `;
  }

  #isChosen({ loc }: Node): boolean {
    return !!loc && this.lines[0] <= loc.start.line && loc.start.line <= this.lines[1];
  }

  #textOf({ start, end }: Node): string {
    return this.source.slice(start ?? 0, end ?? 0).replace(/\s+/g, ' ');
  }
}

const asStatements = (calls: string[]) => `;${calls.join(';')};`;

/** TypeScript wants its call of `super` first. */
const isDerivedConstructor = (node: Node, source: string) =>
  'kind' in node &&
  node.kind === 'constructor' &&
  /\bsuper\s*\(/.test(source.slice(node.start ?? 0, node.end ?? 0));

function variablesOf(pattern: Node | null): Extract<Node, { type: 'Identifier' }>[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) =>
        variablesOf(each.type === 'RestElement' ? each : each.value),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(variablesOf);
    case 'AssignmentPattern':
      return variablesOf(pattern.left);
    case 'RestElement':
      return variablesOf(pattern.argument);
    case 'TSParameterProperty':
      return variablesOf(pattern.parameter);
    default:
      return [];
  }
}
