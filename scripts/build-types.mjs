// Writes the declarations of the package's two public modules, and of only those modules that they refer to.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';

// An `import` would have Node scan all of TypeScript for its exports first.
const ts = createRequire(import.meta.url)('typescript');
const PUBLIC_MODULES = ['session/config/with-tether.ts', 'client/index.ts'];

export function buildTypes(root) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const sources = new Set(PUBLIC_MODULES.map((name) => join(root, name)));
  const emitting = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
  };
  const program = ts.createProgram([...sources], { ...options, ...emitting });

  for (const source of sources) {
    const target = join(root, 'dist', 'types', relative(root, source).replace(/\.ts$/, '.d.ts'));
    const { emitSkipped } = program.emit(program.getSourceFile(source), (_, text) => {
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) sources.add(join(dirname(source), `${fileName}.ts`));
      }
    });
    if (emitSkipped)
      throw new Error(`No declarations could be made of ${source}. Run \`npm run typecheck\`.`);
  }
}
