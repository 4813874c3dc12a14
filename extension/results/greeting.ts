import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';

/** A Jest that is busy with a test may stop in the middle, which must not hold up the marks of others for long. */
const LONGEST_WAIT_MS = 2000;

/** Resolves when a Jest that has just said hello has sent the rest of its state. */
export function greetingOver(client: TetherClient, jest: JestProcess): Promise<void> {
  return new Promise((resolve) => {
    const finish = (which = jest) => {
      if (which !== jest) return;
      clearTimeout(timer);
      client.off('connect', finish).off('disconnect', finish);
      resolve();
    };
    const timer = setTimeout(finish, LONGEST_WAIT_MS);
    client.on('connect', finish).on('disconnect', finish);
  });
}
