// Installs what the Windows tests need, so that no test spends its time limit on that.
module.exports = (_globalConfig, { globals }) => {
  const { installWindowsJest } = require('./windows.ts');
  for (const major of globals.ALL_OF_WINDOWS ? [29, 30] : [30]) installWindowsJest(major);
};
