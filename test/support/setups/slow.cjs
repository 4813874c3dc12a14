const { execSync } = require('node:child_process');
const { aptInstall } = require('../apt.cjs');
const { install } = require('../install.ts');
const { installNeovim } = require('../install-neovim.ts');
const { installNode, NODES } = require('../install-node.ts');

/** The matrix and the benchmark install the others when they need them. */
const INSTALLS = ['create-react-app', 'nest', 'next', 'nx', 'package-managers', 'yarn-classic'];

module.exports = () => {
  require('./jest.cjs')();
  for (const name of INSTALLS) install(name);
  for (const version of NODES) installNode(version);
  if (process.platform !== 'win32') installNeovim();
  const programs = [
    aptInstall('command -v emacs', 'emacs-nox elpa-eglot'),
    aptInstall('command -v strace', 'strace'),
  ];
  for (const command of programs) if (command) execSync(command, { stdio: ['ignore', 'ignore', 'inherit'] });
};
