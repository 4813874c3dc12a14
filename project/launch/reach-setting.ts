import type { JestProcess } from '../../client/jest-process';
import type { SetupSettings } from '../settings/setup-settings';
import type { WatcherPool } from './watcher-pool';

/** With `auto`, reach is on unless JEST_TETHER_REACH turns it off. */
const wantsReach = ({ reach, env }: SetupSettings, hostEnv: NodeJS.ProcessEnv): boolean =>
  reach === 'auto' ? { ...hostEnv, ...env }.JEST_TETHER_REACH?.toLowerCase() !== 'off' : reach === 'on';

/**
 * Turns reach on or off in the editor's own watchers as they start, and as the settings change. This needs no restart,
 * so no result is lost.
 */
export function followReachSetting(pool: WatcherPool): void {
  const lastRequested = new WeakMap<JestProcess, boolean>();
  pool.on('change', () => {
    for (const jest of pool.host.client.processes) {
      const setup = pool.setupOf(jest);
      if (!setup) continue;
      const on = wantsReach(setup.settings, pool.host.env);
      // A background Jest that the editor has borrowed keeps the choice of the shell that started it, unless a setting
      // says otherwise.
      const keepsChoice =
        !pool.host.client.owns(jest) &&
        setup.settings.reach === 'auto' &&
        setup.settings.runMode === 'on-demand';
      if (on === (lastRequested.get(jest) ?? (keepsChoice ? on : undefined))) continue;
      lastRequested.set(jest, on);
      jest.send({ type: 'set-reach', on });
    }
  });
}
