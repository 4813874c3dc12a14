const isThorough = process.env.JEST_TETHER_TEST_ALL === '1';

/** @type {import('jest').Config} */
const common = {
  testMatch: ['**/*.test.ts', ...(isThorough ? ['**/*.slow.ts'] : [])],
  modulePathIgnorePatterns: ['<rootDir>/test/installs'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  setupFilesAfterEnv: ['<rootDir>/test/support/cleanup.ts'],
  globals: {
    THOROUGH: isThorough,
    ALL_OF_WINDOWS: isThorough || process.env.JEST_TETHER_TEST_WINDOWS === '1',
  },
};

/** @type {import('jest').Config} */
module.exports = {
  projects: [
    {
      ...common,
      displayName: 'jest',
      roots: ['<rootDir>/test'],
      testPathIgnorePatterns: ['<rootDir>/test/(editor|windows)/'],
    },
    // Wine is set up only from Debian's packages.
    ...(process.platform === 'darwin'
      ? []
      : [
          {
            ...common,
            displayName: 'windows',
            roots: ['<rootDir>/test/windows'],
            globalSetup: '<rootDir>/test/windows/support/global-setup.cjs',
          },
        ]),
    {
      ...common,
      displayName: 'editor',
      roots: ['<rootDir>/test/editor'],
      globalSetup: '<rootDir>/test/support/install-editor.mjs',
      runner: '<rootDir>/test/support/serial-runner.cjs',
    },
  ],
  globalSetup: '<rootDir>/test/support/install-jests.cjs',
  reporters: ['default', '<rootDir>/dist/reporter.cjs'],
  maxWorkers: 2,
  // Tests wait for conditions, so this only bounds a test that is failing anyway.
  testTimeout: 180_000,
};
