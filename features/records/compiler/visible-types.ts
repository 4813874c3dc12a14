/**
 * Shows that an edit leaves the types alone that other files can see. That takes two things: the edit lies within the
 * bodies of functions, and those functions give the types that they gave. For any other edit, importers are checked again.
 */
import type TypeScript from 'typescript';

type WithBody = TypeScript.FunctionLikeDeclaration & { body: TypeScript.Node };

export interface EditedBody {
  /** Among the functions that lie in no other. */
  index: number;
  hasReturnType: boolean;
}

/**
 * A text that differs whenever the types do that other files can see of this one, inferred ones included, or
 * the return types of the `functions`. Undefined where TypeScript cannot write them down.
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

/** The function bodies that differ. Undefined where the texts differ elsewhere too, in more than remarks and layout. */
export function editedBodies(
  ts: typeof TypeScript,
  path: string,
  before: string,
  after: string,
): EditedBody[] | undefined {
  const [was, is] = [before, after].map((text) => {
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    const functions = outermostFunctions(ts, file);
    const bodies = functions.map(({ body }) => body.getText(file));
    const hidden = new Set<TypeScript.Node>(functions.map(({ body }) => body));
    // In JavaScript, types are written in remarks. A line that starts with three slashes refers to other types.
    const keepsRemarks = !/\.[cm]?tsx?$/.test(path) || /^\s*\/\/\/|@internal/m.test(text);
    const tokens: string[] = [];
    const visit = (node: TypeScript.Node): void => {
      const children = hidden.has(node) || ts.isJSDoc(node) ? undefined : node.getChildren(file);
      if (children?.length) return void (tokens.push(String(node.kind)), children.forEach(visit));
      tokens.push(children ? (keepsRemarks ? node.getFullText(file) : node.getText(file)) : '');
    };
    visit(file);
    const isBroken = (file as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length !== 0;
    return isBroken ? undefined : { functions, bodies, rest: tokens.filter(Boolean).join('\0') };
  });
  if (!was || was.rest !== is?.rest || was.bodies.length !== is.bodies.length) return undefined;
  const edited = is.functions.flatMap((owner, index) =>
    was.bodies[index] === is.bodies[index] ? [] : { owner, index },
  );
  // A type that a body declares is printed by its name, which would hide a change to it.
  const hidesTypes = ({ owner, index }: (typeof edited)[number]) =>
    !owner.type &&
    /\bclass\b|\b(interface|type|enum) +\w+ *(extends\b|[<={])/.test(
      `${was.bodies[index]} ${is.bodies[index]}`,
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
