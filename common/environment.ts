/** Windows spells it `Path`, and a copy of the environment no longer ignores case. */
export const pathVariable = (env: NodeJS.ProcessEnv): string =>
  (process.platform === 'win32' && Object.keys(env).find((key) => key.toUpperCase() === 'PATH')) || 'PATH';
