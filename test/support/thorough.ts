/** True under `npm run test:all`, which adds the slow cases. jest.config.js sets the global. */
export const THOROUGH: boolean = (globalThis as any).THOROUGH ?? false;
