// The editor tests' globalSetup.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export default async function installEditor() {
  if (process.env.JEST_TETHER_TEST_VSCODE === 'desktop') return;
  const chromium = installChromium();
  require('../editor/support/code-server.ts').installCodeServer();
  await chromium;
}

/**
 * Only the system's packages can supply Chromium with the libraries that it loads. Where we may not install them, the
 * editor tests fail and say what they lack.
 */
function installChromium() {
  const check = 'command -v chromium || command -v chromium-browser || command -v google-chrome';
  const command = require('./apt.cjs').aptInstall(check, 'chromium procps fonts-liberation');
  return command && once(spawn('sh', ['-c', command], { stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
}
