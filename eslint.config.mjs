import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const SHARED = ['protocol', 'common'];

/** The folders that each source folder may import. Jest's side and the editor's side have only the shared ones in common. */
const MAY_IMPORT = {
  protocol: [],
  common: ['protocol'],
  config: SHARED,
  session: [...SHARED, 'config'],
  reporter: [...SHARED, 'config', 'session'],
  'watch-plugin': [...SHARED, 'config', 'session'],
  runner: [...SHARED, 'config', 'session'],
  client: SHARED,
  project: SHARED,
  outline: SHARED,
  setup: [...SHARED, 'client', 'project'],
  launch: [...SHARED, 'client', 'project'],
  workspace: [...SHARED, 'client', 'project', 'outline', 'launch'],
  lsp: [...SHARED, 'client', 'project', 'outline', 'launch', 'workspace'],
  cli: [...SHARED, 'client', 'project', 'outline', 'setup', 'launch', 'workspace', 'lsp'],
  extension: [...SHARED, 'client', 'project', 'outline', 'setup', 'launch', 'workspace'],
};
const folders = Object.keys(MAY_IMPORT);

const importRules = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const forbidden = folders.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`,
      message: 'Imports run one way: see docs/architecture.md.',
    },
    {
      regex: '^(jest$|jest-|@jest/)',
      allowTypeImports: true,
      message: "Load Jest's packages from the user's Jest (session/user-jest.ts), never from our own copy.",
    },
  ];
  if (folder !== 'extension')
    patterns.push({ regex: '^vscode$', message: 'Only extension/ imports vscode.' });
  return {
    files: [`${folder}/**/*.ts`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  { ignores: ['**/dist', 'artifacts', '**/coverage/lcov-report'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: folders.map((folder) => `${folder}/**/*.ts`),
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.json'] })],
    },
    rules: { 'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }] },
  },
  importRules,
  {
    files: folders.map((folder) => `${folder}/**/*.ts`),
    ignores: ['protocol/paths.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name=/^realpath(Sync)?$/]',
          message: 'Only protocol/paths.ts decides which file a path is.',
        },
      ],
    },
  },
  { files: ['test/**', 'examples/**'], languageOptions: { globals: globals.jest } },
  { files: ['test/**', 'bench/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
