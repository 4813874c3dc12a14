import type { ReachSwitch } from '../features/reach/watcher/reach-switch';
import type { Session } from '../session/session';

const REACH_KEY = 'r';

/**
 * Handles the plugin's watch key, which only shows the status. A second key turns reach on or off, but only if it is
 * pressed right after the first.
 */
export class StatusKey {
  #isOffering = false;

  constructor(
    private readonly session: Session,
    private readonly reachSwitch: ReachSwitch,
    private readonly stdout: NodeJS.WriteStream,
  ) {
    session.on('event', ({ type }) => {
      // A new run clears the offer from the screen.
      if (type === 'run-start') this.#isOffering = false;
    });
  }

  show(): void {
    const names = this.session.hub.clientNames;
    const clients = names.length > 0 ? `connected to ${names.join(', ')}` : 'no editor is connected';
    const offer = this.reachSwitch.isOn
      ? `Reach is on. Press ${REACH_KEY} now to turn it off, and to forget what it has recorded.`
      : `Reach is off. Press ${REACH_KEY} now to turn it on.`;
    this.stdout.write(`\njest-tether: ${clients}.\n${offer}\n`);
    this.#isOffering = true;
  }

  /** Call for each typed key. Returns true if the key was handled here and must not go to Jest. */
  takes(key: string): boolean {
    const switches = this.#isOffering && key === REACH_KEY;
    this.#isOffering = false;
    if (!switches) return false;
    this.reachSwitch.set(!this.reachSwitch.isOn);
    const state = this.session.reach.isOn
      ? 'on. Once a test file has run again, a save runs it only if the edit reaches it'
      : 'off';
    this.stdout.write(`jest-tether: reach is ${state}.\n`);
    return true;
  }
}
