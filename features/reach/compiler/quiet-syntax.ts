/**
 * Finds "quiet" code, which has no effect when it is evaluated, because it calls nothing and cannot throw. An edit of
 * quiet code matters only to the code that goes on to use it. So probe-planner.ts can hash it with its users instead of
 * with the scope that contains it, and the edit outdates fewer test files.
 *
 * Three kinds of code can be quiet: a function's parameters, a class's instance fields, and a module's private
 * declarations.
 */
import type {
  AnyNode,
  Class,
  Function as FunctionNode,
  MethodDefinition,
  Program,
  PropertyDefinition,
} from 'acorn';

/** Whether the node is a literal that is not an object. */
const isPrimitive = (node: AnyNode): boolean =>
  node.type === 'Literal'
    ? !node.regex
    : node.type === 'UnaryExpression' && ['-', 'void'].includes(node.operator) && isPrimitive(node.argument);

const isQuietValue = (node: AnyNode): boolean =>
  isPrimitive(node) ||
  (node.type === 'ArrayExpression' && node.elements.length === 0) ||
  (node.type === 'ObjectExpression' && node.properties.length === 0);

/**
 * Whether every call of the function reaches its body, where a probe counts it. A generator does not qualify, because
 * its body waits for the first `next()`.
 */
export const hasQuietParameters = ({ params, generator }: FunctionNode): boolean =>
  !generator &&
  params.every((parameter) => {
    if (parameter.type === 'RestElement') return parameter.argument.type === 'Identifier';
    if (parameter.type !== 'AssignmentPattern') return parameter.type === 'Identifier';
    return parameter.left.type === 'Identifier' && isQuietValue(parameter.right);
  });

/** Returns the value of the function's `length` property. */
export function lengthOf({ params }: FunctionNode): number {
  const first = params.findIndex(({ type }) => type === 'AssignmentPattern' || type === 'RestElement');
  return first < 0 ? params.length : first;
}

export const directivesOf = ({ body }: FunctionNode) =>
  body.type === 'BlockStatement'
    ? body.body.flatMap((each) =>
        each.type === 'ExpressionStatement' && each.directive !== undefined ? [each] : [],
      )
    : [];

/**
 * Returns a class's constructor and the quiet instance fields that can be hashed with it. Such a field matters only
 * when an instance is created, and the constructor's probe counts that. Returns undefined if the class has no
 * constructor, or if creating an instance could fail before that probe is hit.
 */
export function fieldsOfConstructor({
  body: { body },
  superClass,
}: Class): [FunctionNode, PropertyDefinition[]] | undefined {
  const constructor = body.find(
    (each): each is MethodDefinition => each.type === 'MethodDefinition' && each.kind === 'constructor',
  );
  const fields = body.filter(
    (each): each is PropertyDefinition => each.type === 'PropertyDefinition' && !each.static,
  );
  const isQuiet = ({ value }: PropertyDefinition) => !value || isQuietValue(value);
  // Without a superclass, the fields are set before the constructor's body starts. A field that throws would keep the
  // constructor's probe from being hit.
  const mayThrowFirst =
    !superClass && !fields.every((field) => isQuiet(field) || field.value?.type.includes('Function'));
  if (!constructor || !hasQuietParameters(constructor.value) || mayThrowFirst) return undefined;
  return [constructor.value, fields.filter((field) => !field.computed && isQuiet(field))];
}

export interface PrivateDeclarations {
  statements: Set<AnyNode>;
  /** For each declared name, everything that other code can learn about the declaration without calling it. */
  signatures: Map<string, string>;
}

/**
 * Finds a module's private declarations. These are its top-level function declarations with quiet parameters, and its
 * top-level variables that start as a primitive literal. Only code that mentions such a name can notice the
 * declaration, whether that code uses it or meant a global that is now shadowed. `eval` can mention any name, so a
 * module that contains `eval` has no private declarations.
 */
export function privateDeclarationsOf(
  program: Program,
  code: string,
  isProbed: (owner: FunctionNode) => boolean,
): PrivateDeclarations {
  const found: PrivateDeclarations = { statements: new Set(), signatures: new Map() };
  if (/\beval\b/.test(code)) return found;
  let otherStatementCount = 0;
  for (const statement of program.body) {
    let declared: [name: string, signature: unknown][] = [];
    if (statement.type === 'FunctionDeclaration' && hasQuietParameters(statement) && isProbed(statement)) {
      const directives = directivesOf(statement).map(({ directive }) => directive);
      declared = [[statement.id.name, [statement.async, lengthOf(statement), directives]]];
    } else if (statement.type === 'VariableDeclaration') {
      // A variable has no value until its declaration runs, so its position among the other statements is part of its
      // signature.
      const literals = statement.declarations.flatMap(({ id, init }): typeof declared =>
        id.type === 'Identifier' && init && isPrimitive(init) && !mayBeParameterOfModule(id.name)
          ? [[id.name, [statement.kind, otherStatementCount, code.slice(init.start, init.end)]]]
          : [],
      );
      if (literals.length === statement.declarations.length) declared = literals;
    }
    if (declared.length === 0) otherStatementCount++;
    else found.statements.add(statement);
    for (const [name, signature] of declared)
      found.signatures.set(name, (found.signatures.get(name) ?? '') + JSON.stringify(signature));
  }
  return found;
}

/**
 * Jest wraps a module in a function with these parameters, and with the globals in `sandboxInjectedGlobals`. To declare
 * one of them again is a syntax error, even if nothing mentions it.
 */
const mayBeParameterOfModule = (name: string): boolean =>
  ['module', 'exports', 'require', '__dirname', '__filename', 'jest'].includes(name) || name in globalThis;
