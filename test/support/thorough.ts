/** True under `npm run test:all`, which adds the slow cases. jest.config.js sets the global. */
export const THOROUGH: boolean = (globalThis as any).THOROUGH ?? false;

/** The versions for a test whose subject is the same on Jest 29 and 30: this one, and both under `npm run test:all`. */
export const mainlyOn = (major: 29 | 30): number[] => (THOROUGH ? [29, 30] : [major]);
