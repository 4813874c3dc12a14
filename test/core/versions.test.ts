/** The newest Jest has its turn in smoke.quick.ts, and other releases of Node in nodes.slow.ts. */
import { playScenario, scenarioProject } from './scenario';

test.each(['29.0', '29.5', '29', '30.0', '30.2'])('the scenario passes on the install jest-%s', (version) =>
  playScenario(scenarioProject(`jest-${version}`)),
);
