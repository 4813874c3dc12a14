/** Windows Node with a Jest in a folder whose name has a space: under Wine, or as it is on Windows. */
import { buildSync } from 'esbuild';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { aptInstall } from '../../support/apt.cjs';
import { onTestEnd, removeFolder } from '../../support/cleanup';
import { cacheRoot, install, repoRoot } from '../../support/install';
import { installNode } from '../../support/install-node';

const usesWine = process.platform !== 'win32';
const prefix = join(cacheRoot, 'wine');
const drive = usesWine ? join(prefix, 'drive_c') : cacheRoot;
const wineEnv = {
  ...process.env,
  WINEPREFIX: prefix,
  WINEDEBUG: '-all',
  // Or Wine would offer to download .NET and a browser.
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
  WINEPATH: 'C:\\node',
};

function asWindowsSeesIt(path: string): string {
  if (!usesWine) return path;
  return (path.startsWith(drive) ? `C:${path.slice(drive.length)}` : `Z:${path}`).replaceAll('/', '\\');
}

function installWine(): void {
  const apt = aptInstall('command -v wine && command -v ld', 'wine wine64 binutils');
  if (apt) execFileSync('sh', ['-c', apt], { stdio: ['ignore', 'ignore', 'inherit'] });
  const node = join(drive, 'node', 'node.exe');
  if (fs.existsSync(node)) return;
  fs.mkdirSync(prefix, { recursive: true });
  // Node refuses to start on the Windows 7 that Wine claims to be.
  execFileSync('wine', ['winecfg', '-v', 'win10'], { env: wineEnv, stdio: 'ignore' });

  // Jest 30's resolver needs a function that Wine 8 has only under an older name.
  const library = join(drive, 'windows', 'system32', 'bcryptprimitives.dll');
  if (!fs.existsSync(library)) {
    const definition = join(prefix, 'random.def');
    fs.writeFileSync(
      definition,
      `LIBRARY ${basename(library)}\nEXPORTS ProcessPrng=advapi32.SystemFunction036\n`,
    );
    execFileSync('ld', ['-mi386pep', '--dll', '--entry=0', `--output=${library}`, definition]);
  }
  const installed = installNode('20.20.0', { forWindows: true });
  fs.mkdirSync(join(drive, 'node'), { recursive: true });
  fs.linkSync(join(installed, 'node.exe'), node);
}

/** Returns the folder that holds its node_modules. */
export function installWindowsJest(major: number): string {
  if (usesWine) installWine();
  const installed = install(`jest-${major}`, { forWindows: true });
  const folder = join(drive, `my ${basename(installed)}`);
  const shim = join(folder, 'node_modules', '.bin', 'jest.cmd');
  if (fs.existsSync(shim)) return folder;
  fs.rmSync(folder, { recursive: true, force: true });
  if (!usesWine) return (fs.cpSync(installed, folder, { recursive: true }), folder);
  execFileSync('cp', ['-al', installed, folder]);
  // npm writes no batch files outside Windows, and Wine's cmd.exe could not run the ones that it writes there.
  fs.writeFileSync(shim, '@node "%~dp0..\\jest\\bin\\jest.js" %*\r\n');
  return folder;
}

/** Runs a function of scenarios/ in Windows Node, since only a Windows process can drive a Jest there. */
export async function runOnWindows(
  module: string,
  name: string,
  major: number,
): Promise<{ code: number; output: string }> {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'jt-windows-'));
  onTestEnd(() => removeFolder(scratch));
  const [bundle, log] = ['scenario.cjs', 'output'].map((file) => join(scratch, file));
  const contents = `import { ${name} } from './scenarios/${module}'; import { play } from './support/play'; play(${name});`;
  buildSync({
    stdin: { contents, resolveDir: join(repoRoot, 'test', 'windows') },
    outfile: bundle,
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    // No scenario opens a pseudo-terminal, and this machine's addon for it would not load.
    alias: { '@lydell/node-pty': 'node:child_process' },
    define: { __dirname: JSON.stringify(asWindowsSeesIt(join(repoRoot, 'test', 'support'))) },
    logLevel: 'error',
  });
  // As VS Code spells a drive.
  const installed = asWindowsSeesIt(installWindowsJest(major)).replace(/^./, (letter) =>
    letter.toLowerCase(),
  );
  const args = [asWindowsSeesIt(bundle), installed];
  // Windows Node cannot write to a Unix pipe.
  const output = fs.openSync(log, 'a');
  const child = spawn(usesWine ? 'wine' : process.execPath, usesWine ? ['node', ...args] : args, {
    env: wineEnv,
    stdio: [fs.openSync(bundle, 'r'), output, output],
  });
  onTestEnd(() => child.kill('SIGKILL'));
  const [code] = await once(child, 'exit');
  return { code, output: fs.readFileSync(log, 'utf8') };
}
