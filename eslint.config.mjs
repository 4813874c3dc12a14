import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const SHARED = ['protocol', 'common'];
const INSIDE_JEST = [...SHARED, 'session', 'features/*/shared', 'features/*/observer'];
const IN_CHILDREN = ['runner', 'features/*/worker', 'features/*/compiler'];
const IN_EDITOR = ['workspace', 'features/*/editor'];
const OUTSIDE_JEST = [...SHARED, 'client', 'project'];

const allMayImport = (group, allowed) =>
  Object.fromEntries(group.map((folder) => [folder, [...group, ...allowed]]));

/** The folders that each source folder may import. A feature's subfolder has the rights of the process that runs it. */
const MAY_IMPORT = {
  protocol: [],
  common: ['protocol'],
  'features/*/observer': SHARED,
  ...allMayImport(['session', 'features/*/shared'], INSIDE_JEST),
  reporter: INSIDE_JEST,
  'features/*/watcher': INSIDE_JEST,
  'watch-plugin': [...INSIDE_JEST, 'features/*/watcher'],
  ...allMayImport(IN_CHILDREN, INSIDE_JEST),
  client: SHARED,
  project: [...SHARED, 'client'],
  ...allMayImport(IN_EDITOR, OUTSIDE_JEST),
  servers: [...OUTSIDE_JEST, ...IN_EDITOR],
  extension: [...OUTSIDE_JEST, ...IN_EDITOR],
  cli: [...OUTSIDE_JEST, ...IN_EDITOR, 'servers', 'features/*/observer'],
};
const folders = Object.keys(MAY_IMPORT);
const sources = folders.map((folder) => `${folder}/**/*.ts`);

const zones = Object.entries(MAY_IMPORT).flatMap(([folder, allowed]) => {
  const forbidden = folders.filter((other) => other !== folder && !allowed.includes(other));
  const message = 'Imports run one way: see docs/architecture.md.';
  return { target: `${folder}/**`, from: forbidden.map((other) => `${other}/**`), message };
});

const JESTS_PACKAGES = {
  regex: '^(jest$|jest-|@jest/)',
  allowTypeImports: true,
  message: "Load Jest's packages from the user's Jest (session/user-jest.ts), never from our own copy.",
};
const VSCODE = { regex: '^vscode$', message: 'Only extension/ imports vscode.' };
const forbidding = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });

export default defineConfig(
  { ignores: ['**/dist', 'artifacts', '**/coverage/lcov-report'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: [...sources, 'bench/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.json'] })],
    },
    rules: { 'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }] },
  },
  {
    files: sources,
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones, basePath: import.meta.dirname }],
      'import-x/order': [
        'error',
        { groups: [['builtin', 'external'], 'parent', ['sibling', 'index']], alphabetize: { order: 'asc' } },
      ],
      ...forbidding(JESTS_PACKAGES, VSCODE),
    },
  },
  { files: ['extension/**/*.ts'], rules: forbidding(JESTS_PACKAGES) },
  {
    files: sources,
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
