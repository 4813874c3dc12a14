import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { repoRoot } from '../support/install';
import { installFromCondaForge } from '../support/install-conda';

test('actionlint finds no fault in the GitHub workflow', () => {
  const actionlint = join(installFromCondaForge('actionlint', '1.7.12'), 'bin', 'actionlint');
  const linted = spawnSync(actionlint, ['.github/workflows/ci.yml'], { cwd: repoRoot, encoding: 'utf8' });
  expect(linted).toMatchObject({ status: 0, stdout: '', stderr: '' });
});
