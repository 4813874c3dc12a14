/** @type {import('jest').Config} */
module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts', ...(process.env.JEST_TETHER_TEST_ALL === '1' ? ['**/*.slow.ts'] : [])],
  modulePathIgnorePatterns: ['<rootDir>/test/installs'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  setupFilesAfterEnv: ['<rootDir>/test/support/cleanup.ts'],
  reporters: ['default', '<rootDir>/dist/reporter.cjs'],
  maxWorkers: 2,
  // Tests wait for conditions, so this only bounds a test that is failing anyway.
  testTimeout: 180_000,
};
