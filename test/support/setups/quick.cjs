// Each project's globalSetup installs what its tests need, so that no test spends its time limit on that.
const { install } = require('../install.ts');

module.exports = () => void install('jest-30');
