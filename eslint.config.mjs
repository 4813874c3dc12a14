import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders that each source folder may import. Jest's side and the editor's side meet only in `protocol`. */
const MAY_IMPORT = {
  protocol: [],
  config: ['protocol'],
  session: ['protocol', 'config'],
  reporter: ['protocol', 'config', 'session'],
  'watch-plugin': ['protocol', 'config', 'session'],
  runner: ['protocol', 'config', 'session'],
  client: ['protocol'],
  cli: ['protocol', 'client'],
  extension: ['protocol', 'client'],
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
  },
  importRules,
  { files: ['test/**', 'examples/**'], languageOptions: { globals: globals.jest } },
  { files: ['test/**', 'bench/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
