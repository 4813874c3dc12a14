/**
 * Builds a test file's outline from its syntax tree.
 *
 * The walk follows the code that Jest runs while it collects tests: the top level, the bodies of groups, loops, both
 * branches of a condition, callbacks, and helpers that the same file defines. It does not enter tests or hooks. Each
 * `describe` or `test` becomes an item, and one in a loop counts as a table. Other calls become `call` items, because
 * only a run shows whether they declare tests.
 */
import type { CallExpression, Node, Program } from '@babel/types';
import { Lines } from '../../common/lines';
import { bare, childrenOf, isFunction, keyOf } from '../../common/syntax';
import type { TitlePattern } from '../../protocol/messages';
import { plainTitle } from '../../protocol/selection';
import type { Outline, OutlineItem, Range } from './outline';
import { isDeclarer, Scope, type Declarer, type Helper } from './scope';

interface Context {
  text: string;
  lines: Lines;
  otherLines: number[];
  scope: Scope;
  /** Whether a loop lies between this code and its nearest enclosing group. */
  looping: boolean;
  /** The line of the outermost call, within the nearest group, that was given this code as a callback. */
  wrapperLine?: number;
  /**
   * The bodies of the functions that were entered on the way here. The list keeps a recursive helper from looping
   * forever.
   */
  entered: Node[];
  /** The outermost call that led here, among the calls of helpers that this file defines. */
  helperCall?: OutlineItem;
}

const LOOP_METHODS = new Set(['forEach', 'map', 'flatMap', 'each']);
const NEVER_TITLES = new Set([
  'ArrayExpression',
  'ObjectExpression',
  'RegExpLiteral',
  'ArrowFunctionExpression',
]);
const SNAPSHOT_MATCHER = /^to\w+Snapshot$/;
/**
 * Matches a placeholder in a `.each` title. A `$field` extends to the next space, because a key may hold any character.
 */
const PLACEHOLDER = /%[sdifjoOpc#$%]|\$\S+/;

export function outlineOf(program: Program, text: string): Outline {
  const otherLines: number[] = [];
  const lines = new Lines(text, 'editor');
  const items = visit(program, {
    text,
    lines,
    otherLines,
    scope: new Scope([]),
    looping: false,
    entered: [],
  });
  return { items, otherLines };
}

function visit(node: Node, context: Context): OutlineItem[] {
  const visitChildren = (inner: Context) => childrenOf(node).flatMap((child) => visit(child, inner));
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
      return visitChildren({ ...context, scope: new Scope(node.body, context.scope) });
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      return visit(node.body, { ...context, looping: true });
    case 'IfStatement':
    case 'ConditionalExpression':
      return [node.consequent, node.alternate].flatMap((branch) => (branch ? visit(branch, context) : []));
    case 'ImportDeclaration':
      return node.specifiers.length === 0 ? [callItem(node, undefined, context)] : [];
    case 'CallExpression':
      return visitCall(node, context);
    case 'VariableDeclarator':
    case 'AssignmentExpression':
      // A call whose result is assigned is nearly always set-up code. It is dropped, so that it is not mistaken for the
      // helper that declared a test.
      return visitChildren(context).filter((item) => {
        const isSetUp = item.kind === 'call' && item.children.length === 0;
        if (isSetUp) context.otherLines.push(item.range.start.line);
        return !isSetUp;
      });
    case 'NewExpression':
    case 'TaggedTemplateExpression':
      context.otherLines.push(rangeOf(node, context.lines).start.line);
      return [];
    case 'ClassBody':
    case 'ObjectMethod':
      return [];
    default:
      return isFunction(node) ? [] : visitChildren(context);
  }
}

function visitCall(call: CallExpression, context: Context): OutlineItem[] {
  const callee = bare(call.callee);
  const meaning = context.scope.meaningOf(callee);
  const [first] = call.arguments;
  if (isDeclarer(meaning)) {
    if (!meaning.isExtension) return first ? [declarationItem(call, first, meaning, context)] : [];
    if (first && hasTitleAndBody(call, context)) return [extensionItem(call, first, meaning, context)];
  } else if (meaning?.kind === 'inert' || context.scope.meaningOf(call)) return [];
  if (isFunction(callee)) return visit(callee.body, context);

  const item = callItem(call, first, context);
  const asHelper = { ...context, helperCall: context.helperCall ?? item };
  const callbacks = (inner: Context) =>
    call.arguments.flatMap((argument) => {
      const callback = context.scope.meaningOf(argument);
      if (callback?.kind !== 'helper') return [];
      return visitHelper(
        callback,
        isFunction(bare(argument)) ? inner : { ...inner, helperCall: asHelper.helperCall },
      );
    });

  if (LOOP_METHODS.has(keyOf(callee) ?? '')) {
    const declared = callbacks({ ...context, looping: true });
    return declared.length > 0 ? declared : [item];
  }
  const wrapped = { ...context, wrapperLine: context.wrapperLine ?? item.range.start.line };
  item.children = callbacks(wrapped).filter((child) => child.kind !== 'call' || child.children.length > 0);
  item.usesSnapshot = usesSnapshot(call);
  if (meaning?.kind !== 'helper' || item.children.length > 0) return [item];
  return visitHelper(meaning, asHelper).map((inner) =>
    inner.kind === 'call' ? { ...inner, usesSnapshot: item.usesSnapshot } : inner,
  );
}

/** Tells `test.prop(...)('a', body)` from calls such as `test.use(options)`, which declare nothing. */
function hasTitleAndBody({ arguments: [title, ...rest] }: CallExpression, { scope }: Context): boolean {
  const isBody = (node: Node) => scope.meaningOf(node)?.kind === 'helper';
  return title !== undefined && !NEVER_TITLES.has(bare(title).type) && rest.some(isBody);
}

/**
 * Returns the item for a library's extension of `test`, such as `test.prop`. The library may add to the title, declare
 * more tests or wrap them in a group, so the declaration is nested in a `call` item.
 */
function extensionItem(call: CallExpression, name: Node, declarer: Declarer, context: Context): OutlineItem {
  const declared = declarationItem(call, name, declarer, context);
  if (declared.kind === 'call') return declared;
  const title = ['', ...[titlePatternOf(name, true)].flat(), ''];
  return { ...callItem(call, name, context), range: declared.range, children: [{ ...declared, title }] };
}

function visitHelper({ body, scope }: Helper, context: Context): OutlineItem[] {
  if (context.entered.includes(body))
    return context.helperCall ? [{ ...context.helperCall, children: [] }] : [];
  return visit(body, { ...context, scope, entered: [...context.entered, body] });
}

function declarationItem(
  call: CallExpression,
  name: Node,
  declarer: Declarer,
  context: Context,
): OutlineItem {
  // A helper gets a computed title from its caller, so the helper's own text says nothing about that title.
  if (context.helperCall && typeof titlePatternOf(name, false) !== 'string')
    return { ...context.helperCall, children: [] };
  const { kind, modifiers, table } = declarer;
  const argument = call.arguments.slice(1).find((each) => isFunction(bare(each))) ?? call.arguments[1];
  const body = argument && context.scope.meaningOf(argument);
  const item: OutlineItem = {
    kind,
    title: titlePatternOf(name, table !== undefined),
    label: labelOf(name, context.text),
    ...placeOf(call, name, context),
    wrapperLine: context.wrapperLine,
    table: context.looping ? {} : table,
    modifiers,
    usesSnapshot: kind === 'test' && usesSnapshot(body?.kind === 'helper' ? body.body : call),
    children: [],
  };
  if (kind === 'group' && argument) {
    item.children =
      body?.kind === 'helper'
        ? visitHelper(body, { ...context, looping: false, wrapperLine: undefined })
        : [callItem(call, undefined, context)];
  }
  return item;
}

function callItem(node: Node, first: Node | undefined, context: Context): OutlineItem {
  if (context.helperCall) return { ...context.helperCall, children: [] };
  return {
    kind: 'call',
    title: first ? titlePatternOf(first, false) : ['', ''],
    label: '',
    ...placeOf(node, first ?? node, context),
    modifiers: [],
    usesSnapshot: false,
    children: [],
  };
}

function placeOf(
  node: Node,
  title: Node,
  { helperCall, lines }: Context,
): Pick<OutlineItem, 'range' | 'titleLine'> {
  if (helperCall) return { range: helperCall.range, titleLine: helperCall.titleLine };
  return { range: rangeOf(node, lines), titleLine: rangeOf(title, lines).start.line };
}

/** Babel's line numbers are not used, because Babel also ends a line at U+2028 and U+2029, and the editor does not. */
function rangeOf({ start, end }: Node, lines: Lines): Range {
  return { start: lines.positionAt(start ?? 0), end: lines.positionAt(end ?? 0) };
}

const usesSnapshot = (node: Node): boolean =>
  (node.type === 'MemberExpression' && SNAPSHOT_MATCHER.test(keyOf(node) ?? '')) ||
  childrenOf(node).some(usesSnapshot);

/** Turns the first argument of a declaration into the pattern that its titles will match. */
function titlePatternOf(argument: Node, formatted: boolean): TitlePattern {
  const parts = fixedParts(argument).flatMap((part) => (formatted ? part.split(PLACEHOLDER) : part));
  return parts.length === 1 ? (parts[0] ?? '') : parts;
}

export function labelOf(argument: Node, text: string): string {
  const [only, ...rest] = fixedParts(argument);
  if (only !== undefined && rest.length === 0) return only;
  const source = text.slice(argument.start ?? 0, argument.end ?? 0).replace(/\s+/g, ' ');
  return argument.type === 'TemplateLiteral' ? source.slice(1, -1) : source;
}

/** Returns the literal parts of a title. Between each two parts lies text that is known only at run time. */
function fixedParts(expression: Node): string[] {
  const node = bare(expression);
  if (node.type === 'StringLiteral') return [plainTitle(node.value)];
  if (node.type === 'TemplateLiteral')
    return node.quasis.map(({ value }) => plainTitle(value.cooked ?? value.raw));
  if (node.type !== 'BinaryExpression' || node.operator !== '+') return ['', ''];
  const left = fixedParts(node.left);
  const [first = '', ...right] = fixedParts(node.right);
  return [...left.slice(0, -1), (left.at(-1) ?? '') + first, ...right];
}
