import type { Config } from '@jest/types';

export const IN_BAND_FLAG = /^(-i|--runInBand|--run-in-band)$/;

/**
 * Returns whether the user asked Jest to run in band. The command line is checked too: before 29.7, Jest also runs a
 * quick file inside the watcher without being asked, and its config does not tell the two cases apart.
 */
export const isAskedToRunInBand = ({ runInBand, detectOpenHandles }: Config.GlobalConfig): boolean =>
  runInBand || detectOpenHandles || process.argv.some((flag) => IN_BAND_FLAG.test(flag));

export const mayKeepWarm = (): boolean => process.env.JEST_TETHER_WARM?.toLowerCase() !== 'off';
