/** Follows the code that Jest runs while it collects a file's tests, and lists what that code declares. */
import type { CallExpression, Node, Program } from '@babel/types';
import { Lines } from '../../common/lines';
import { bare, childrenOf, isFunction, keyOf } from '../../common/syntax';
import type { TitlePattern } from '../../protocol/messages';
import { plainTitle } from '../../protocol/selection';
import type { Outline, OutlineItem, Range } from './outline';
import { isDeclarer, Scope, type Declarer, type Helper } from './scope';

/** Turns the first argument of a declaration into the pattern that its titles will match. */

/** A `$field` is taken to the next space, since a table's keys may hold any character. */
const PLACEHOLDER = /%[sdifjoOpc#$%]|\$\S+/;

export function titlePatternOf(argument: Node, formatted: boolean): TitlePattern {
  const parts = fixedParts(argument).flatMap((part) => (formatted ? part.split(PLACEHOLDER) : part));
  return parts.length === 1 ? (parts[0] ?? '') : parts;
}

export function labelOf(argument: Node, text: string): string {
  const [only, ...rest] = fixedParts(argument);
  if (only !== undefined && rest.length === 0) return only;
  const source = text.slice(argument.start ?? 0, argument.end ?? 0).replace(/\s+/g, ' ');
  return argument.type === 'TemplateLiteral' ? source.slice(1, -1) : source;
}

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

interface Context {
  text: string;
  lines: Lines;
  otherLines: number[];
  scope: Scope;
  /** Whether a loop lies between this code and the nearest group around it. */
  looping: boolean;
  /** The line of the outermost call that was given this code as a callback, since the nearest group. */
  wrapperLine?: number;
  /** The bodies of the named functions that led here, which stops a recursive helper. */
  entered: Node[];
  /** The outermost call of a helper of this file that led here. */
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
  const inside = (inner: Context) => childrenOf(node).flatMap((child) => visit(child, inner));
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
      return inside({ ...context, scope: new Scope(node.body, context.scope) });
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
      // A call whose value is kept is nearly always set-up, and could be mistaken for the helper that declared a test.
      return inside(context).filter((item) => {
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
      return isFunction(node) ? [] : inside(context);
  }
}

function visitCall(call: CallExpression, context: Context): OutlineItem[] {
  const callee = bare(call.callee);
  const meaning = context.scope.meaningOf(callee);
  const [first] = call.arguments;
  if (isDeclarer(meaning)) {
    if (!meaning.isExtension) return first ? [declaration(call, first, meaning, context)] : [];
    if (first && hasTitleAndBody(call, context)) return [extension(call, first, meaning, context)];
  } else if (meaning?.kind === 'inert' || context.scope.meaningOf(call)) return [];
  if (isFunction(callee)) return visit(callee.body, context);

  const item = callItem(call, first, context);
  const asHelper = { ...context, helperCall: context.helperCall ?? item };
  const callbacks = (inner: Context) =>
    call.arguments.flatMap((argument) => {
      const callback = context.scope.meaningOf(argument);
      if (callback?.kind !== 'helper') return [];
      return enter(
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
  return enter(meaning, asHelper).map((inner) =>
    inner.kind === 'call' ? { ...inner, usesSnapshot: item.usesSnapshot } : inner,
  );
}

/** Tells `test.prop(...)('a', body)` from calls such as `test.use(options)`, which declare nothing. */
function hasTitleAndBody({ arguments: [title, ...rest] }: CallExpression, { scope }: Context): boolean {
  const isBody = (node: Node) => scope.meaningOf(node)?.kind === 'helper';
  return title !== undefined && !NEVER_TITLES.has(bare(title).type) && rest.some(isBody);
}

/** A library may add to the title, declare more tests, or put a group around them. So this is a `call` of its own. */
function extension(call: CallExpression, name: Node, declarer: Declarer, context: Context): OutlineItem {
  const declared = declaration(call, name, declarer, context);
  if (declared.kind === 'call') return declared;
  const title = ['', ...[titlePatternOf(name, true)].flat(), ''];
  return { ...callItem(call, name, context), range: declared.range, children: [{ ...declared, title }] };
}

function enter({ body, scope }: Helper, context: Context): OutlineItem[] {
  if (context.entered.includes(body))
    return context.helperCall ? [{ ...context.helperCall, children: [] }] : [];
  return visit(body, { ...context, scope, entered: [...context.entered, body] });
}

function declaration(call: CallExpression, name: Node, declarer: Declarer, context: Context): OutlineItem {
  // A helper takes such a title from its caller, so the text tells nothing about it.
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
        ? enter(body, { ...context, looping: false, wrapperLine: undefined })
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

/** Babel's own lines also end at U+2028 and U+2029, which the editor's do not. */
function rangeOf({ start, end }: Node, lines: Lines): Range {
  return { start: lines.positionAt(start ?? 0), end: lines.positionAt(end ?? 0) };
}

const usesSnapshot = (node: Node): boolean =>
  (node.type === 'MemberExpression' && SNAPSHOT_MATCHER.test(keyOf(node) ?? '')) ||
  childrenOf(node).some(usesSnapshot);
