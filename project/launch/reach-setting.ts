import type { JestProcess } from '../../client/jest-process';
import type { SetupSettings } from '../settings/setup-settings';
import type { WatcherPool } from './watcher-pool';

export const wantsReach = ({ reach, runMode }: SetupSettings): boolean =>
  reach === 'auto' ? runMode !== 'on-demand' : reach === 'on';

/**
 * Turns reach on or off in the editor's own watchers as the settings change. This needs no restart, so no result is
 * lost.
 */
export function followReachSetting(pool: WatcherPool): void {
  const lastRequested = new WeakMap<JestProcess, boolean>();
  pool.on('change', () => {
    for (const jest of pool.host.client.processes) {
      const setup = pool.setupOf(jest);
      if (!setup) continue;
      const { reach } = setup.settings;
      const on = wantsReach(setup.settings);
      // Until we send `set-reach`, the project's config or JEST_TETHER_REACH decides whether a watcher has reach on.
      if (on === (lastRequested.get(jest) ?? (reach === 'auto' ? false : undefined))) continue;
      lastRequested.set(jest, on);
      jest.send({ type: 'set-reach', on });
    }
  });
}
