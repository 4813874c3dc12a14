import { isCI } from 'ci-info';

/**
 * Returns false in CI, which is detected as Jest detects it, and with `JEST_TETHER=off`. `JEST_TETHER=on` overrides CI.
 */
export function isEnabled(): boolean {
  const choice = process.env.JEST_TETHER?.toLowerCase();
  if (choice === 'on' || choice === 'off') return choice === 'on';
  return !isCI || process.env.CI === '0';
}

export const OLDEST_JEST = 27;

export const jestTooOldMessage = (major: number): string =>
  `This project has Jest ${major}, and jest-tether needs Jest ${OLDEST_JEST} or later. Upgrade Jest.`;
