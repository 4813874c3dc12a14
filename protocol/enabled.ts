const CI_VARIABLES = ['CI', 'CONTINUOUS_INTEGRATION', 'BUILD_NUMBER', 'TF_BUILD', 'TEAMCITY_VERSION'];

/** False in CI and with `JEST_TETHER=off`. `JEST_TETHER=on` overrides CI. */
export function isEnabled(env: NodeJS.ProcessEnv = process.env): boolean {
  const choice = env.JEST_TETHER?.toLowerCase();
  if (choice === 'on' || choice === 'off') return choice === 'on';
  if (env.CI === 'false' || env.CI === '0') return true;
  return !CI_VARIABLES.some((name) => env[name]);
}

export const OLDEST_JEST = 27;

export const tooOld = (major: number): string =>
  `This project has Jest ${major}, and jest-tether needs Jest ${OLDEST_JEST} or later. Upgrade Jest.`;
