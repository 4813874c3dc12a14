// The globalSetup of all tests, so that no test spends its time limit on an install.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

/** Only `npm run test:all`, the matrix and the benchmark use these large ones. */
const LARGE = ['create-react-app', 'nest', 'next', 'nx', 'react', 'swc', 'yarn-classic'];

module.exports = (_globalConfig, { globals }) => {
  const { install } = require('./install.ts');
  for (const name of readdirSync(join(__dirname, '..', 'installs'))) {
    if (globals.THOROUGH || !LARGE.includes(name)) install(name);
  }
};
