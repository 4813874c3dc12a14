/**
 * Proves that an edit does not change the types that other files can see, so that its importers need no new type check.
 * The proof has two parts. The edit must lie within the bodies of functions (`editedBodies`), and those functions must
 * give the same types as before (`visibleTypes`). After any other edit, the importers are checked again.
 */
import type TypeScript from 'typescript';

type WithBody = TypeScript.FunctionLikeDeclaration & { body: TypeScript.Node };

export interface EditedBody {
  /** The function's index among the outermost functions of the file. */
  index: number;
  hasReturnType: boolean;
}

/**
 * Returns a text that changes whenever a type changes that other files can see, including inferred types. The text also
 * covers the return types of `functions`, which are indexes among the file's outermost functions. Returns undefined if
 * TypeScript cannot write the types down.
 */
export function visibleTypes(
  ts: typeof TypeScript,
  service: TypeScript.LanguageService,
  path: string,
  text: string,
  functions: number[],
): string | undefined {
  const program = service.getProgram();
  const file = program?.getSourceFile(path);
  if (!program || file?.text !== text || program.getCompilerOptions().stripInternal) return undefined;
  const { outputFiles, emitSkipped } = service.getEmitOutput(path, true, true);
  const declarations = outputFiles.find(({ name }) => /\.d\.[cm]?ts$/.test(name));
  if (emitSkipped || !declarations || program.getDeclarationDiagnostics(file).length > 0) return undefined;
  const parsed = ts.createSourceFile(declarations.name, declarations.text, ts.ScriptTarget.Latest);
  const parts = [ts.createPrinter({ removeComments: true }).printFile(parsed)];

  // A declaration file leaves out the types of private members, which `object['member']` can still reach.
  const checker = program.getTypeChecker();
  const visit = (node: TypeScript.Node): void => {
    const { name } = node as TypeScript.NamedDeclaration;
    if (name && ts.getCombinedModifierFlags(node as TypeScript.Declaration) & ts.ModifierFlags.Private)
      parts.push(
        checker.typeToString(checker.getTypeAtLocation(name), undefined, ts.TypeFormatFlags.NoTruncation),
      );
    ts.forEachChild(node, visit);
  };
  visit(file);
  // A private member may also name a type of this file that is derived from what a function returns.
  for (const owner of outermostFunctions(ts, file).filter((_, index) => functions.includes(index))) {
    const returned = checker.getSignatureFromDeclaration(owner)?.getReturnType();
    if (!returned) return undefined;
    parts.push(checker.typeToString(returned, undefined, ts.TypeFormatFlags.NoTruncation));
  }
  return parts.join('\n');
}

/**
 * Returns the function bodies that differ between two texts. Returns undefined if the texts also differ elsewhere, in
 * more than comments and formatting.
 */
export function editedBodies(
  ts: typeof TypeScript,
  path: string,
  before: string,
  after: string,
): EditedBody[] | undefined {
  const [previous, current] = [before, after].map((text) => {
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    const functions = outermostFunctions(ts, file);
    const bodies = functions.map(({ body }) => body.getText(file));
    const bodyNodes = new Set<TypeScript.Node>(functions.map(({ body }) => body));
    // Comments can matter. JavaScript declares types in them, and a line that starts with three slashes refers to other
    // types.
    const keepsComments = !/\.[cm]?tsx?$/.test(path) || /^\s*\/\/\/|@internal/m.test(text);
    const tokens: string[] = [];
    const visit = (node: TypeScript.Node): void => {
      const children = bodyNodes.has(node) || ts.isJSDoc(node) ? undefined : node.getChildren(file);
      if (children?.length) return void (tokens.push(String(node.kind)), children.forEach(visit));
      tokens.push(children ? (keepsComments ? node.getFullText(file) : node.getText(file)) : '');
    };
    visit(file);
    const isBroken = (file as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length !== 0;
    return isBroken ? undefined : { functions, bodies, rest: tokens.filter(Boolean).join('\0') };
  });
  if (!previous || previous.rest !== current?.rest || previous.bodies.length !== current.bodies.length)
    return undefined;
  const edited = current.functions.flatMap((owner, index) =>
    previous.bodies[index] === current.bodies[index] ? [] : { owner, index },
  );
  // A type that is declared inside a body is printed by its name only, which would hide a change to that type.
  const hidesTypes = ({ owner, index }: (typeof edited)[number]) =>
    !owner.type &&
    /\bclass\b|\b(interface|type|enum) +\w+ *(extends\b|[<={])/.test(
      `${previous.bodies[index]} ${current.bodies[index]}`,
    );
  if (edited.some(hidesTypes)) return undefined;
  return edited.map(({ owner, index }) => ({ index, hasReturnType: owner.type !== undefined }));
}

function outermostFunctions(ts: typeof TypeScript, file: TypeScript.SourceFile): WithBody[] {
  const found: WithBody[] = [];
  const visit = (node: TypeScript.Node): void => {
    if (ts.isFunctionLike(node) && (node as Partial<WithBody>).body) found.push(node as WithBody);
    else ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}
