module.exports = () => {
  const { installWindowsJest } = require('../../windows/support/windows.ts');
  for (const major of [29, 30]) installWindowsJest(major);
};
