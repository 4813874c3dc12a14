/** Set by `npm run test:all`, which adds the cases that would take `.ci/run` past its 20 minutes on a slow machine. */
export const THOROUGH = process.env.JEST_TETHER_TEST_ALL === '1';
