const { default: TestRunner } = require('jest-runner');

/** A browser and an editor take two cores between them, so their tests run one at a time. */
module.exports = class SerialRunner extends TestRunner {
  isSerial = true;
};
