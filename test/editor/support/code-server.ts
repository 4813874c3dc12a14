/** VS Code without a desktop: code-server is the same workbench and extension host, shown in a browser. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { cacheRoot } from '../../support/install';
import { installNode } from '../../support/install-node';

/** `oldest` holds the VS Code that `engines.vscode` names. Each release needs the Node that it was built for. */
const RELEASES = {
  current: { codeServer: '4.139.1', node: '24.16.0' },
  oldest: { codeServer: '4.96.4', node: '20.20.2' },
};
export const isOldestVscode = process.env.JEST_TETHER_TEST_VSCODE === 'oldest';
const release = isOldestVscode ? RELEASES.oldest : RELEASES.current;
const home = join(cacheRoot, `code-server-${release.codeServer}`);

export function installCodeServer(): void {
  if (existsSync(home)) return;
  if (process.platform === 'win32') {
    throw new Error('code-server does not run on Windows. Install VS Code, and put `code` on PATH.');
  }
  process.stderr.write(`Installing code-server ${release.codeServer} into ${home} (800 MB, once).\n`);
  const nodeHome = installNode(release.node);
  const staging = mkdtempSync(`${home}.staging-`);
  const vscode = join(staging, 'node_modules', 'code-server', 'lib', 'vscode');
  const env = {
    ...process.env,
    PATH: join(nodeHome, 'bin') + delimiter + process.env.PATH,
    npm_config_nodedir: nodeHome,
    // This build keeps the headers of libuv beside Node's, not among them.
    CPLUS_INCLUDE_PATH: join(nodeHome, 'include'),
  };
  const npm = (cwd: string, ...args: string[]) => execFileSync('npm', args, { cwd, env, stdio: 'pipe' });
  const install = ['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  try {
    writeFileSync(join(staging, 'package.json'), '{ "private": true }\n');
    npm(staging, ...install, `code-server@${release.codeServer}`);
    preferRegistry(join(vscode, 'npm-shrinkwrap.json'));
    npm(vscode, ...install);
    npm(join(vscode, 'extensions'), ...install);
    npm(vscode, 'rebuild', '@vscode/spdlog', '@vscode/native-watchdog', 'native-watchdog', 'node-pty');
    if (isOldestVscode) {
      // That release would download both of these from outside the registry.
      npm(staging, 'rebuild', 'argon2', '--build-from-source');
      const ripgrep = execFileSync('which', ['rg'], { encoding: 'utf8' }).trim();
      cpSync(ripgrep, join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin', 'rg'), { dereference: true });
    }
    // Another test worker may have finished the same install first.
    if (!existsSync(home)) renameSync(staging, home);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** An old release locks one package to a git address, although the registry has it too. */
function preferRegistry(lockFile: string): void {
  if (!existsSync(lockFile)) return;
  const lock = JSON.parse(readFileSync(lockFile, 'utf8'));
  for (const [name, { resolved }] of Object.entries<any>(lock.packages)) {
    if (resolved?.startsWith('git+')) delete lock.packages[name];
  }
  writeFileSync(lockFile, JSON.stringify(lock));
}

export interface CodeServerOptions {
  /** Holds `user-data`, `extensions` and the server's config. */
  profile: string;
  env: NodeJS.ProcessEnv;
  /** Only tests go without one. */
  password?: string;
  /** Whether a folder is restricted until the user trusts it. */
  asksForTrust?: boolean;
}

function commandLine({ profile, env, password }: CodeServerOptions, args: string[]) {
  installCodeServer();
  const config = join(profile, 'config.yaml');
  writeFileSync(config, password ? `auth: password\npassword: "${password}"\n` : 'auth: none\n', {
    mode: 0o600,
  });
  return [
    join(installNode(release.node), 'bin', 'node'),
    [
      join(home, 'node_modules', 'code-server', 'out', 'node', 'entry.js'),
      ...['--config', config],
      ...['--user-data-dir', join(profile, 'user-data')],
      ...['--extensions-dir', join(profile, 'extensions')],
      ...args,
    ],
    { env: { ...env, EXTENSIONS_GALLERY: '{}' } },
  ] as const;
}

export function installExtension(options: CodeServerOptions, vsix: string): void {
  const [node, args, { env }] = commandLine(options, ['--install-extension', vsix, '--force']);
  execFileSync(node, args, { env, stdio: 'pipe' });
}

export async function startCodeServer(options: CodeServerOptions) {
  const flags = ['--disable-telemetry', '--disable-update-check'];
  if (!options.asksForTrust) flags.push('--disable-workspace-trust');
  const [node, args, { env }] = commandLine(options, ['--bind-addr', '127.0.0.1:0', ...flags]);
  const server = spawn(node, args, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(server, 'exit');
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    server.stderr.on('data', (text) => (output += text));
    server.stdout.on('data', (text) => {
      const address = /listening on (http:\S+)\s/.exec((output += text));
      if (address) resolve(address[1]);
    });
    exited.then(() => reject(new Error(`code-server did not start:\n${output}`)), reject);
  });
  return {
    url,
    pid: server.pid!,
    /** Signals the whole process group, which holds the extension host. */
    async stop(signal: NodeJS.Signals = 'SIGKILL') {
      if (server.exitCode === null && server.signalCode === null) process.kill(-server.pid!, signal);
      await exited;
    },
  };
}
