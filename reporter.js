// Jest 27 looks up a reporter as a file, and does not read the `exports` of package.json.
module.exports = require('./dist/reporter.cjs');
