import type { JestProcess } from '../../client/jest-process';
import type { SetupSettings } from '../settings/setup-settings';
import type { WatcherPool } from './watcher-pool';

export const wantsReach = ({ reach, runMode }: SetupSettings): boolean =>
  reach === 'auto' ? runMode !== 'on-demand' : reach === 'on';

/** Keeps reach in the editor's own watchers as the settings want it. That takes no restart, so no result is lost. */
export function followReachSetting(pool: WatcherPool): void {
  const asked = new WeakMap<JestProcess, boolean>();
  pool.on('change', () => {
    for (const jest of pool.host.client.processes) {
      const setup = pool.setupOf(jest);
      if (!setup) continue;
      const { reach } = setup.settings;
      const on = wantsReach(setup.settings);
      // Left to itself, a watcher has reach as the project's config or JEST_TETHER_REACH says.
      if (on === (asked.get(jest) ?? (reach === 'auto' ? false : undefined))) continue;
      asked.set(jest, on);
      jest.send({ type: 'set-reach', on });
    }
  });
}
