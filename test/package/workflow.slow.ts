import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from '../support/install';
import { installFromCondaForge } from '../support/install-conda';

const recipe = /```yaml\n([^]*?)```/.exec(readFileSync(join(repoRoot, 'docs', 'check.md'), 'utf8'))![1];

test.each([
  ['our GitHub workflow', readFileSync(join(repoRoot, '.github', 'workflows', 'ci.yml'), 'utf8')],
  ["the manual's workflow for check", recipe],
])('actionlint finds no fault in %s', (_name, input) => {
  const actionlint = join(installFromCondaForge('actionlint', '1.7.12'), 'bin', 'actionlint');
  const linted = spawnSync(actionlint, ['-'], { cwd: repoRoot, input, encoding: 'utf8' });
  expect(linted).toMatchObject({ status: 0, stdout: '', stderr: '' });
});
