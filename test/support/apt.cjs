const { spawnSync } = require('node:child_process');

const succeeds = (command) => spawnSync('sh', ['-c', command], { stdio: 'ignore' }).status === 0;

/** The shell text that installs Debian packages, or undefined where `check` finds them or we may not install. */
exports.aptInstall = (check, packages) => {
  if (process.platform !== 'linux' || succeeds(check)) return undefined;
  const asRoot = process.getuid() === 0 ? '' : 'sudo -n';
  if (!succeeds(`${asRoot} apt-get --version`)) return undefined;
  console.error(`Installing ${packages} with apt-get.`);
  const apt = `${asRoot} env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
  return `${apt} update && ${apt} install -y --no-install-recommends ${packages}`;
};
