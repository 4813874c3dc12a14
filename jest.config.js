// scripts/test.mjs runs these projects in three tiers. CONTRIBUTING.md says what belongs in each.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

const project = (displayName, ending, setup, options = {}) => ({
  displayName,
  roots: ['<rootDir>/test'],
  testMatch: [`**/*.${ending}.ts`],
  modulePathIgnorePatterns: ['<rootDir>/test/installs'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  setupFilesAfterEnv: ['<rootDir>/test/support/cleanup.ts'],
  globalSetup: `<rootDir>/test/support/setups/${setup}.cjs`,
  globals: { CASES: 'all' },
  ...options,
});

const withLateCases = readdirSync(join(__dirname, 'test'), { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .filter((name) => readFileSync(join(__dirname, 'test', name), 'utf8').includes('support/tiers'))
  .map((name) => `**/test/${name.replaceAll('\\', '/')}`);

/** @type {import('jest').Config} */
module.exports = {
  projects: [
    project('quick', 'quick', 'quick'),
    project('jest', 'test', 'jest', { globals: { CASES: 'early' } }),
    project('late', 'test', 'jest', { globals: { CASES: 'late' }, testMatch: withLateCases }),
    project('slow', 'slow', 'slow', { testPathIgnorePatterns: ['<rootDir>/test/(editor|windows)/'] }),
    // Wine is set up only from Debian's packages.
    project('windows', 'slow', 'windows', {
      roots: ['<rootDir>/test/windows'],
      testPathIgnorePatterns: process.platform === 'darwin' ? ['.'] : [],
    }),
    project('editor', 'slow', 'editor', {
      roots: ['<rootDir>/test/editor'],
      globalTeardown: '<rootDir>/test/support/setups/editor-teardown.cjs',
    }),
  ],
  reporters: ['default', '<rootDir>/dist/reporter.cjs'],
  maxWorkers: 2,
  // Tests wait for conditions, so this only bounds a test that is failing anyway.
  testTimeout: 180_000,
};
