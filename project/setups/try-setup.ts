import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TetherClient } from '../../client/tether-client';
import { launch, type LaunchHost } from '../launch/launch';
import { stoppedBeforeStart } from '../launch/launch-error';
import { testFilesOf } from '../launch/watcher-pool';
import type { Setup } from './setups';

export interface StartedJest {
  jestVersion: string;
  testFiles: number;
}

/**
 * Starts the set-up's Jest where no editor sees it, and stops it without running a test. Rejects with the cause if Jest
 * does not start.
 */
export async function trySetup(
  setup: Setup,
  host: Omit<LaunchHost, 'client'>,
  signal: AbortSignal,
): Promise<StartedJest> {
  const socketFolder = mkdtempSync(join(tmpdir(), 'tether-'));
  const client = new TetherClient({ root: setup.cwd, name: 'Set-up', socketFolder });
  const done = new AbortController();
  let started: StartedJest | undefined;
  try {
    await client.start();
    const env = { ...host.env, JEST_TETHER_DIR: socketFolder };
    await launch(
      setup,
      { ...host, client, env },
      AbortSignal.any([signal, done.signal]),
      ({ info, projects }) => {
        started = { jestVersion: info.jestVersion, testFiles: new Set(testFilesOf(projects)).size };
        done.abort();
      },
    );
  } finally {
    client.close();
    rmSync(socketFolder, { recursive: true, force: true });
  }
  if (!started) throw stoppedBeforeStart();
  return started;
}
