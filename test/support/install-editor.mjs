// The editor tests' globalSetup.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

const succeeds = (command) => spawnSync('sh', ['-c', command], { stdio: 'ignore' }).status === 0;

export default async function installEditor() {
  if (process.env.JEST_TETHER_TEST_VSCODE === 'desktop') return;
  const chromium = process.platform === 'linux' && installChromium();
  require('../editor/support/code-server.ts').installCodeServer();
  await chromium;
}

/**
 * Only the system's packages can supply Chromium with the libraries that it loads. Where we may not install them, the
 * editor tests fail and say what they lack.
 */
function installChromium() {
  if (succeeds('command -v chromium || command -v chromium-browser || command -v google-chrome')) return;
  const asRoot = process.getuid() === 0 ? '' : 'sudo -n';
  if (!succeeds(`${asRoot} apt-get --version`)) return;
  console.error('Installing Chromium with apt-get.');
  const apt = `${asRoot} env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
  const command = `${apt} update && ${apt} install -y chromium procps`;
  return once(spawn('sh', ['-c', command], { stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
}
