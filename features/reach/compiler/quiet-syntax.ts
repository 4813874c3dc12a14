/**
 * Finds the code that can do nothing by being evaluated: it calls nothing, and cannot throw. An edit of such code matters
 * only to whoever goes on to use it, so it need not be hashed with the scope that it stands in.
 */
import type {
  AnyNode,
  Class,
  Function as FunctionNode,
  MethodDefinition,
  Program,
  PropertyDefinition,
} from 'acorn';

/** A literal that is no object. */
const isPrimitive = (node: AnyNode): boolean =>
  node.type === 'Literal'
    ? !node.regex
    : node.type === 'UnaryExpression' && ['-', 'void'].includes(node.operator) && isPrimitive(node.argument);

const isQuietValue = (node: AnyNode): boolean =>
  isPrimitive(node) ||
  (node.type === 'ArrayExpression' && node.elements.length === 0) ||
  (node.type === 'ObjectExpression' && node.properties.length === 0);

/** Whether each call of the function reaches its body, where a probe counts it. A generator's body waits for its first step. */
export const hasQuietParameters = ({ params, generator }: FunctionNode): boolean =>
  !generator &&
  params.every((parameter) => {
    if (parameter.type === 'RestElement') return parameter.argument.type === 'Identifier';
    if (parameter.type !== 'AssignmentPattern') return parameter.type === 'Identifier';
    return parameter.left.type === 'Identifier' && isQuietValue(parameter.right);
  });

/** The function's `length`. */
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

/** The instance fields that matter only where the constructor is entered, which it then is. */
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
  // Without a superclass, the fields are set before the constructor is entered, so one that throws could hide the others.
  const mayThrowFirst =
    !superClass && !fields.every((field) => isQuiet(field) || field.value?.type.includes('Function'));
  if (!constructor || !hasQuietParameters(constructor.value) || mayThrowFirst) return undefined;
  return [constructor.value, fields.filter((field) => !field.computed && isQuiet(field))];
}

export interface PrivateDeclarations {
  statements: Set<AnyNode>;
  /** For each name, all that code which mentions it can tell of it without calling it. */
  signatures: Map<string, string>;
}

/**
 * A module's own functions, and its variables that start as a literal. Only code that mentions the name can notice one,
 * whether it uses it or meant a global that is now shadowed. `eval` can mention any name, so with it there are none.
 */
export function privateDeclarationsOf(
  program: Program,
  code: string,
  isProbed: (owner: FunctionNode) => boolean,
): PrivateDeclarations {
  const found: PrivateDeclarations = { statements: new Set(), signatures: new Map() };
  if (/\beval\b/.test(code)) return found;
  let others = 0;
  for (const statement of program.body) {
    let declared: [name: string, signature: unknown][] = [];
    if (statement.type === 'FunctionDeclaration' && hasQuietParameters(statement) && isProbed(statement)) {
      const directives = directivesOf(statement).map(({ directive }) => directive);
      declared = [[statement.id.name, [statement.async, lengthOf(statement), directives]]];
    } else if (statement.type === 'VariableDeclaration') {
      // Until its place is reached, a variable has no value. So its place among the other statements counts.
      const each = statement.declarations.flatMap(({ id, init }): typeof declared =>
        id.type === 'Identifier' && init && isPrimitive(init)
          ? [[id.name, [statement.kind, others, code.slice(init.start, init.end)]]]
          : [],
      );
      if (each.length === statement.declarations.length) declared = each;
    }
    if (declared.length === 0) others++;
    else found.statements.add(statement);
    for (const [name, signature] of declared)
      found.signatures.set(name, (found.signatures.get(name) ?? '') + JSON.stringify(signature));
  }
  return found;
}
