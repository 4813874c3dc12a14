/**
 * Returns the name of the PATH variable in `env`. Windows spells it `Path`, and unlike `process.env`, a copy of the
 * environment is case-sensitive.
 */
export const pathVariable = (env: NodeJS.ProcessEnv): string =>
  (process.platform === 'win32' && Object.keys(env).find((key) => key.toUpperCase() === 'PATH')) || 'PATH';
