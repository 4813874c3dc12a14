// The globalSetup of all tests, so that no test spends its time limit on an install.
const { execSync } = require('node:child_process');
const { aptInstall } = require('./apt.cjs');

const USUAL = [
  'jest-26',
  'jest-27',
  'jest-28',
  'jest-29',
  'jest-30',
  'jest-30.3',
  'config-forms',
  'package-managers',
  'snapshot-libraries',
];
/** The matrix and the benchmark install the others when they need them. */
const FOR_SLOW_TESTS = ['create-react-app', 'nest', 'next', 'nx', 'yarn-classic'];

module.exports = (_globalConfig, { globals }) => {
  const { install } = require('./install.ts');
  for (const name of [...USUAL, ...(globals.THOROUGH ? FOR_SLOW_TESTS : [])]) install(name);
  if (process.platform !== 'win32') require('./install-neovim.ts').installNeovim();
  const emacs = globals.THOROUGH && aptInstall('command -v emacs', 'emacs-nox elpa-eglot');
  if (emacs) execSync(emacs, { stdio: ['ignore', 'ignore', 'inherit'] });
};
