/** Finds the mutants of a source, and for each, the place at which a switch can turn it on. */
import type * as BabelParser from '@babel/parser';
import type { Node } from '@babel/types';
import { Lines } from '../../../../common/lines';
import {
  bare,
  childrenOf,
  isFunctionWithBody,
  parseWithComments,
  type Span,
  spanOf,
} from '../../../../common/syntax';
import type { TextEdit } from '../../../../common/text';
import type { Mutant, MutantVerdict } from '../../../../protocol/mutants';
import { disabledBy } from './disabling-comments';
import { changesOf } from './operators';

export interface PlannedMutant {
  shown: Omit<Mutant, keyof MutantVerdict>;
  edit: TextEdit;
  /**
   * The code around the edit that a switch chooses as a whole. A switch replaces an `expression`, skips `statements`, and
   * returns from the `body` of a function. `leading` is the expression of a statement that begins with the site.
   */
  site: Span & { kind: 'expression' | 'statements' | 'body'; leading?: Span };
  /** The line on which the function around the mutant begins. It is absent for code outside any function. */
  functionLine?: number;
}

/** The nodes of TypeScript and Flow that hold code which runs. All others are types, or are fixed when compiling. */
const TYPED_CODE =
  /^TS(\w+Expression|TypeAssertion|ModuleDeclaration|ModuleBlock|ParameterProperty|ExportAssignment)$/;
const NEVER_RUNS =
  /^(TS|Declare|Enum|Decorator|TypeAlias|TypeAnnotation|OpaqueType|Interface|ImportDeclaration)/;

/**
 * Returns the mutants in the order of the source. With `ranges`, a mutant counts if its code begins on one of those
 * lines, or if its operator lies on one. Throws if the source cannot be parsed.
 */
export function mutantsOf(
  babel: typeof BabelParser,
  { file, source }: { file: string; source: string },
  ranges?: [number, number][],
): PlannedMutant[] {
  const { program, comments } = parseWithComments(babel, file, source);
  const lines = new Lines(source, 'editor');
  const lineAt = (offset: number) => lines.positionAt(offset).line;
  const isChosen = (offset: number) =>
    ranges?.some(([from, to]) => from <= lineAt(offset) && lineAt(offset) <= to) ?? true;
  const isDisabled = disabledBy(comments ?? [], source, lines);
  const mutants: PlannedMutant[] = [];

  // The path leads from the node up to the program.
  const visit = (path: [Node, ...Node[]]): void => {
    const [node, parent] = path;
    if ((NEVER_RUNS.test(node.type) && !TYPED_CODE.test(node.type)) || ('declare' in node && node.declare))
      return;
    const span = spanOf(node);
    for (const { mutator, edit, operatorAt = span.start } of parent ? changesOf(node, parent, source) : []) {
      if (![span.start, operatorAt].some(isChosen) || isDisabled(mutator, span.start)) continue;
      const ownPath = mutator === 'ArrowFunction' ? [(node as { body: Node }).body, ...path] : path;
      const { line: endLine, column: endColumn } = lines.positionAt(span.end);
      const texts = {
        original: source.slice(span.start, span.end),
        replacement: editedPart(source, span, edit),
      };
      const owner = functionAround(ownPath);
      mutants.push({
        shown: { file, ...lines.positionAt(span.start), endLine, endColumn, mutator, ...texts },
        edit,
        site: siteOf(ownPath),
        functionLine: owner && lineAt(spanOf('key' in owner ? owner.key : owner).start),
      });
    }
    for (const child of childrenOf(node)) visit([child, ...path]);
  };
  visit([program]);
  return mutants.sort(({ shown: a }, { shown: b }) => a.line - b.line || a.column - b.column);
}

/** Returns a part of the source after an edit within it. A space keeps the new text from joining its neighbours. */
export function editedPart(source: string, { start, end }: Span, edit: TextEdit): string {
  const joined = (left: string, right: string) =>
    /[\w$]{2}|\+\+|--|\/[/*]/.test(left.slice(-1) + right.charAt(0)) ? `${left} ${right}` : left + right;
  return joined(joined(source.slice(start, edit.start), edit.text), source.slice(edit.end, end));
}

const functionAround = (path: Node[]): Node | undefined =>
  path.find(
    (node, depth) =>
      depth > 0 && isFunctionWithBody(node) && !('key' in node && node.key === path[depth - 1]),
  );

function siteOf(path: Node[]): PlannedMutant['site'] {
  const [node, parent] = path as [Node, Node];
  const { start, end } = spanOf(node);
  if (node.type === 'SwitchCase')
    return { kind: 'statements', start: spanOf(node.consequent[0] ?? node).start, end };
  if (node.type === 'BlockStatement') {
    const kind = isFunctionWithBody(parent) ? 'body' : 'statements';
    return { kind, start: node.directives.at(-1)?.end ?? start + 1, end: end - 1 };
  }
  const site = spanOf(path.find((each, depth) => standsAlone(each, path[depth + 1])) ?? node);
  const statement = path.find((each) => each.type === 'ExpressionStatement');
  const isLeading = statement?.start === site.start;
  return { kind: 'expression', ...site, leading: isLeading ? spanOf(statement.expression) : undefined };
}

/**
 * Whether an expression means the same inside `(a ? b : ...)`. A property does not if it is called or deleted, because its
 * object would be lost. Nor does a part of an optional chain, which would no longer skip the rest of the chain.
 */
function standsAlone(node: Node, parent?: Node): boolean {
  if (!parent || !/^Optional|MemberExpression$/.test(bare(node).type)) return true;
  if (bare(parent) !== parent) return false;
  if (parent.type === 'UnaryExpression') return parent.operator !== 'delete';
  if (parent.type === 'OptionalMemberExpression') return parent.object !== node;
  return !('callee' in parent && parent.callee === node) && !('tag' in parent && parent.tag === node);
}
