// The editor tests need a Chromium on Linux. Only the system's packages can supply it, with the libraries it loads.
import { spawnSync } from 'node:child_process';

const succeeds = (command) => spawnSync('sh', ['-c', command], { stdio: 'ignore' }).status === 0;

/** Where it may not install, the editor tests fail and say what they lack. */
export function installChromium() {
  if (process.platform !== 'linux' || process.env.JEST_TETHER_TEST_VSCODE === 'desktop') return;
  if (succeeds('command -v chromium || command -v chromium-browser || command -v google-chrome')) return;
  const asRoot = process.getuid() === 0 ? '' : 'sudo -n';
  if (!succeeds(`${asRoot} apt-get --version`)) return;
  console.error('Installing Chromium with apt-get.');
  const apt = `${asRoot} env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
  spawnSync('sh', ['-c', `${apt} update && ${apt} install -y chromium procps`], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}
