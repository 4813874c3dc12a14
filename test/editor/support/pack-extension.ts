import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Packs a second extension, which runs `source` when VS Code has started, and returns its .vsix. */
export async function packExtension(scratch: string, source: string): Promise<string> {
  const cwd = join(scratch, 'probe');
  const manifest = {
    ...{ name: 'probe', publisher: 'bench', version: '0.0.0', engines: { vscode: '^1.96.0' } },
    ...{ main: 'probe.js', files: ['probe.js'], activationEvents: ['onStartupFinished'] },
  };
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(cwd, 'probe.js'), source);
  const packagePath = join(scratch, 'probe.vsix');
  // vsce imports ES modules, which it cannot do within a test.
  const flags = ['--no-dependencies', '--allow-missing-repository', '--skip-license', '--out', packagePath];
  await promisify(execFile)(process.execPath, [require.resolve('@vscode/vsce/vsce'), 'package', ...flags], {
    cwd,
  });
  return packagePath;
}
