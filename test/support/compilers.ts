/** The compilers behind Jest's usual transformers, called directly. Each gives its code and its source map. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import ts from 'typescript';
import { install, repoRoot } from './install';

export type Compile = (source: string) => { code: string; map?: string };

// Jest's own `require` would load these large packages into the sandbox, and transform them first.
const { createRequire: nodesCreateRequire } = process.getBuiltinModule?.('node:module') ?? { createRequire };
const loadFrom = (folder: string, name: string) => nodesCreateRequire(join(folder, 'index.js'))(name);

const typescript =
  (target: ts.ScriptTarget): Compile =>
  (source) => {
    const compilerOptions = {
      target,
      module: ts.ModuleKind.CommonJS,
      sourceMap: true,
      ignoreDeprecations: '6.0',
    };
    const { outputText: code, sourceMapText: map } = ts.transpileModule(source, { compilerOptions });
    return { code, map };
  };

const swc =
  (target: string): Compile =>
  (source) =>
    loadFrom(repoRoot, '@swc/core').transformSync(source, {
      swcrc: false,
      sourceMaps: true,
      jsc: { target },
      module: { type: 'commonjs' },
    });

const babel =
  (targets: object): Compile =>
  (source) => {
    const cwd = install('react');
    const presets = [[loadFrom(cwd, '@babel/preset-env'), { targets, modules: 'commonjs' }]];
    const options = { cwd, presets, sourceMaps: true, configFile: false, babelrc: false };
    const { code, map } = loadFrom(cwd, '@babel/core').transformSync(source, options);
    return { code, map: JSON.stringify(map) };
  };

export const COMPILERS: Record<string, Compile> = {
  'TypeScript for ES2022': typescript(ts.ScriptTarget.ES2022),
  'TypeScript for ES2015': typescript(ts.ScriptTarget.ES2015),
  'TypeScript for ES5': typescript(ts.ScriptTarget.ES5),
  'SWC for ES2022': swc('es2022'),
  'SWC for ES5': swc('es5'),
  'Babel for Node 20': babel({ node: 20 }),
  'Babel for ES5': babel({ ie: 11 }),
};
