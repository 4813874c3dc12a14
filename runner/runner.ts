import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import { withAgent } from '../session/agent-plan';
import { currentSession } from '../session/session';
import { jestMajor, requireFromJest } from '../session/user-jest';

interface StockRunner {
  runTests(tests: Test[], ...rest: unknown[]): Promise<void>;
}

const stock = requireFromJest<{ default: new (config: Config.GlobalConfig) => StockRunner }>('jest-runner');

export default class TetherRunner extends stock.default {
  override runTests(tests: Test[], ...rest: unknown[]): Promise<void> {
    const session = currentSession();
    if (!session || jestMajor() < 28 || !(session.hello.watching || session.hasClients)) {
      return super.runTests(tests, ...rest);
    }
    const noted = tests.map((test) => ({
      ...test,
      context: { ...test.context, config: withAgent(test.context.config) },
    }));
    return super.runTests(noted, ...rest);
  }
}
