const CORE = /[\\/]@jest[\\/]core[\\/]build[\\/](index|jest)\.js$/;

/** Returns the main file of @jest/core, if this process has loaded it. */
export const loadedJestCore = (): string | undefined =>
  Object.keys(require.cache).find((loaded) => CORE.test(loaded));
