// Starts the one browser and the one editor that the tests share. The teardown is the function that it leaves behind.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { aptInstall } = require('../apt.cjs');
const { install } = require('../install.ts');
const { installCodeServer } = require('../../editor/support/code-server.ts');
const { isOnDesktop } = require('../../editor/support/launchers.ts');
const { startShared } = require('../../editor/support/shared.ts');

module.exports = async () => {
  const chromium = isOnDesktop ? undefined : installChromium();
  for (const name of ['jest-29', 'jest-30']) install(name);
  if (isOnDesktop) return;
  installCodeServer();
  await chromium;
  globalThis.stopSharedEditor = await startShared();
};

/**
 * Only the system's packages can supply Chromium with the libraries that it loads. Where we may not install them, the
 * editor tests fail and say what they lack.
 */
function installChromium() {
  const check = 'command -v chromium || command -v chromium-browser || command -v google-chrome';
  const command = aptInstall(check, 'chromium procps fonts-liberation');
  return command && once(spawn('sh', ['-c', command], { stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
}
