import type TypeScript from 'typescript';

/**
 * A text that differs whenever the types do that other files can see of this one, inferred ones included. Undefined
 * where TypeScript cannot write them down.
 */
export function visibleTypes(
  ts: typeof TypeScript,
  service: TypeScript.LanguageService,
  path: string,
  text: string,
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
  return parts.join('\n');
}

/** Whether the texts differ only within the body of a function that declares its return type. That takes no type checker. */
export function isWithinTypedBody(
  ts: typeof TypeScript,
  path: string,
  before: string,
  after: string,
): boolean {
  let firstChange = 0;
  while (firstChange < before.length && before[firstChange] === after[firstChange]) firstChange++;
  const [was, is] = [before, after].map((text) => {
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    const withoutBody = (node: TypeScript.Node): string | undefined => {
      if (firstChange < node.pos || firstChange >= node.end) return undefined;
      const { type, body } = node as Partial<TypeScript.FunctionDeclaration>;
      const start =
        ts.isFunctionLike(node) && type && body && ts.isBlock(body) ? body.getStart(file) : Infinity;
      return body && start < firstChange
        ? text.slice(0, start) + text.slice(body.end)
        : ts.forEachChild(node, withoutBody);
    };
    return withoutBody(file);
  });
  return was !== undefined && was === is;
}
