import type { ReporterContext } from '@jest/reporters';
import type { Config } from '@jest/types';
import { letJestChooseReporter } from '../session/config/jest-defaults';
import TetherReporter from './reporter';

/** The class behind `jest-tether/reporter`. It applies the options of its entry in `reporters`, even in CI. */
export default class ListedReporter extends TetherReporter {
  constructor(config: Config.GlobalConfig, options?: { letJestChoose?: boolean }, context?: ReporterContext) {
    super(config, options, context);
    if (options?.letJestChoose) letJestChooseReporter(config.reporters);
  }
}
