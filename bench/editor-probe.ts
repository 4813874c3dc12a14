/** A second extension in the same extension host. It notes each stall there, and offers a test that takes no time. */
import { createVSIX } from '@vscode/vsce';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../test/support/project';

export const INSTANT_FILE = 'instant.txt';

const SOURCE = `
const { appendFileSync } = require('fs');
const vscode = require('vscode');
exports.activate = () => {
  const now = () => {
    const { user, system } = process.threadCpuUsage?.() ?? process.cpuUsage();
    return { wall: performance.now(), cpu: (user + system) / 1000 };
  };
  let last = now();
  if (process.env.STALLS) setInterval(() => {
    const time = now();
    if (time.wall - last.wall > 10) appendFileSync(process.env.STALLS, [time.wall - last.wall, time.cpu - last.cpu] + '\\n');
    last = now();
  }, 1);
  else {
    const controller = vscode.tests.createTestController('instant', 'Instant');
    const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, '${INSTANT_FILE}');
    const item = controller.createTestItem('instant', 'instant', uri);
    item.range = new vscode.Range(0, 0, 0, 1);
    controller.items.add(item);
    let passes = false;
    controller.createRunProfile('Run', vscode.TestRunProfileKind.Run, (request) => {
      const run = controller.createTestRun(request);
      if ((passes = !passes)) run.passed(item);
      else run.failed(item, new vscode.TestMessage('failed'));
      run.end();
    }, true);
  }
};`;

export async function packProbe({ scratch }: Project): Promise<string> {
  const cwd = join(scratch, 'probe');
  const manifest = {
    ...{ name: 'probe', publisher: 'bench', version: '0.0.0', engines: { vscode: '^1.96.0' } },
    ...{ main: 'probe.js', files: ['probe.js'], activationEvents: ['onStartupFinished'] },
  };
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(cwd, 'probe.js'), SOURCE);
  const packagePath = join(scratch, 'probe.vsix');
  const { log } = console;
  console.log = () => {};
  const options = { dependencies: false, allowMissingRepository: true, skipLicense: true };
  await createVSIX({ cwd, packagePath, ...options }).finally(() => (console.log = log));
  return packagePath;
}

/** The longest stalls since the last call: by the clock, and in CPU time, which leaves out waiting for a core. */
export function takeStalls(file: string): { wall: number; cpu: number } {
  const rows = existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n') : [];
  rmSync(file, { force: true });
  const longest = (column: number) => Math.max(10, ...rows.map((row) => Number(row.split(',')[column])));
  return { wall: longest(0), cpu: longest(1) };
}
