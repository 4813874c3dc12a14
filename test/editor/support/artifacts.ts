import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repoRoot } from '../../support/install';

function hashOfBuild(): string {
  const hash = createHash('sha256');
  for (const folder of ['dist', 'extension']) {
    for (const entry of readdirSync(join(repoRoot, folder), { recursive: true, withFileTypes: true })) {
      if (entry.isFile()) hash.update(entry.name).update(readFileSync(join(entry.parentPath, entry.name)));
    }
  }
  return hash.digest('hex').slice(0, 12);
}

/** The .tgz and the .vsix of the current build. They are packed once, however many test files ask. */
export function artifacts(): { tgz: string; vsix: string } {
  const folder = join(tmpdir(), 'jest-tether-artifacts', hashOfBuild());
  if (!existsSync(folder)) {
    mkdirSync(join(folder, '..'), { recursive: true });
    const staging = mkdtempSync(`${folder}.staging-`);
    execFileSync(process.execPath, [join(repoRoot, 'scripts', 'package.mjs'), staging], { stdio: 'pipe' });
    if (existsSync(folder)) rmSync(staging, { recursive: true });
    else renameSync(staging, folder);
  }
  const find = (ending: string) =>
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith(ending))!,
    );
  return { tgz: find('.tgz'), vsix: find('.vsix') };
}
