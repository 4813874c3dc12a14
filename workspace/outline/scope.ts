/** Tracks which names stand for Jest's `describe` and `test`, and which stand for helpers in the same file. */
import type { Node } from '@babel/types';
import { bare, isFunction, keyOf } from '../../common/syntax';
import type { Modifier, OutlineItem } from './outline';

/** A function that declares a test or a group when it is called with a title. */
export interface Declarer {
  kind: 'group' | 'test';
  modifiers: Modifier[];
  table?: OutlineItem['table'];
  /** Whether the function was reached through a member that Jest does not have, such as fast-check's `test.prop`. */
  isExtension?: boolean;
}

export interface Helper {
  kind: 'helper';
  body: Node;
  scope: Scope;
}

/** `jest-globals` is the module `@jest/globals`. An `inert` value, such as a hook or `expect`, never declares a test. */
type Meaning = Declarer | Helper | { kind: 'jest-globals' } | { kind: 'inert' };

const JEST_NAMES = new Map<string, Meaning>([
  ['describe', { kind: 'group', modifiers: [] }],
  ['fdescribe', { kind: 'group', modifiers: ['only'] }],
  ['xdescribe', { kind: 'group', modifiers: ['skip'] }],
  ['test', { kind: 'test', modifiers: [] }],
  ['it', { kind: 'test', modifiers: [] }],
  ['fit', { kind: 'test', modifiers: ['only'] }],
  ['xit', { kind: 'test', modifiers: ['skip'] }],
  ['xtest', { kind: 'test', modifiers: ['skip'] }],
  ...[
    'beforeAll',
    'beforeEach',
    'afterAll',
    'afterEach',
    'jest',
    'expect',
    'console',
    'Object',
    'process',
  ].map((name) => [name, { kind: 'inert' }] as const),
]);
const MODIFIERS: readonly Modifier[] = ['only', 'skip', 'todo', 'failing', 'concurrent'];

export class Scope {
  readonly #names = new Map<string, Meaning>();

  constructor(
    statements: readonly Node[],
    private readonly outer?: Scope,
  ) {
    for (const statement of statements) this.#declare(statement);
  }

  meaningOf(expression: Node): Meaning | undefined {
    const node = bare(expression);
    if (isFunction(node)) return { kind: 'helper', body: node.body, scope: this };
    switch (node.type) {
      case 'Identifier':
        return (
          this.#names.get(node.name) ?? (this.outer ? this.outer.meaningOf(node) : JEST_NAMES.get(node.name))
        );
      case 'MemberExpression':
        return meaningOfMember(this.meaningOf(node.object), keyOf(node));
      case 'ConditionalExpression':
        return meaningOfEither(this.meaningOf(node.consequent), this.meaningOf(node.alternate));
      case 'CallExpression': {
        const [argument] = node.arguments;
        if (argument?.type === 'StringLiteral' && argument.value === '@jest/globals')
          return { kind: 'jest-globals' };
        return this.#resultOf(node.callee, argument && arrayRows(bare(argument)));
      }
      case 'TaggedTemplateExpression': {
        const columns = node.quasi.quasis[0]?.value.raw.split('|').length ?? 1;
        return this.#resultOf(node.tag, Math.ceil(node.quasi.expressions.length / columns));
      }
      default:
        return undefined;
    }
  }

  /** Returns the meaning of the function that `test.each(rows)` or `test.prop(arbitraries)` returns. */
  #resultOf(callee: Node, rows: number | undefined): Declarer | undefined {
    const node = bare(callee);
    if (node.type !== 'MemberExpression') return undefined;
    const owner = this.meaningOf(node.object);
    if (!isDeclarer(owner)) return undefined;
    if (keyOf(node) === 'each') return { ...owner, table: { rows } };
    const called = meaningOfMember(owner, keyOf(node));
    return isDeclarer(called) && called.isExtension ? called : undefined;
  }

  #declare(node: Node): void {
    if (node.type === 'ExportNamedDeclaration' && node.declaration) this.#declare(node.declaration);
    if (node.type === 'FunctionDeclaration' && node.id) this.#bind(node.id, this.meaningOf(node));
    if (node.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) if (init) this.#bind(id, this.meaningOf(init));
    }
    if (node.type === 'ImportDeclaration') {
      const isJest = node.source.value === '@jest/globals';
      for (const specifier of node.specifiers) {
        const name = specifier.type === 'ImportSpecifier' ? specifier.imported : undefined;
        const meaning = name && JEST_NAMES.get(name.type === 'Identifier' ? name.name : name.value);
        // Libraries that extend `test` export it under the same name.
        if (isJest || isDeclarer(meaning))
          this.#bind(specifier.local, name ? meaning : { kind: 'jest-globals' });
      }
    }
  }

  #bind(target: Node, meaning: Meaning | undefined): void {
    if (target.type === 'Identifier' && meaning) this.#names.set(target.name, meaning);
    if (target.type !== 'ObjectPattern') return;
    for (const property of target.properties) {
      if (property.type === 'ObjectProperty')
        this.#bind(property.value, meaningOfMember(meaning, keyOf(property)));
    }
  }
}

export const isDeclarer = (meaning: Meaning | undefined): meaning is Declarer =>
  meaning?.kind === 'group' || meaning?.kind === 'test';

function meaningOfMember(owner: Meaning | undefined, key: string | undefined): Meaning | undefined {
  if (owner?.kind === 'jest-globals') return JEST_NAMES.get(key ?? '');
  if (owner?.kind === 'inert') return key === 'isolateModules' ? undefined : owner;
  if (!isDeclarer(owner)) return undefined;
  const modifier = MODIFIERS.find((name) => name === key);
  if (modifier) return { ...owner, modifiers: [...owner.modifiers, modifier] };
  return JEST_NAMES.get(key ?? '') ?? { ...owner, isExtension: true };
}

/** `condition ? it : it.skip` declares a test either way. */
function meaningOfEither(a: Meaning | undefined, b: Meaning | undefined): Meaning | undefined {
  if (!isDeclarer(a) || !isDeclarer(b) || a.kind !== b.kind) return undefined;
  return { ...a, modifiers: a.modifiers.filter((modifier) => b.modifiers.includes(modifier)) };
}

function arrayRows(node: Node): number | undefined {
  if (node.type !== 'ArrayExpression') return undefined;
  return node.elements.every((row) => row && row.type !== 'SpreadElement') ? node.elements.length : undefined;
}
