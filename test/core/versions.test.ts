/** The newest Jest has its turn in smoke.quick.ts, and other releases of Node in nodes.slow.ts. */
import { playScenario, scenarioProject } from './scenario';
import { tiered } from '../support/tiers';

tiered(['29.0', '29', '30.0'], ['29.5', '30.2']).test(
  'the scenario passes on the install jest-%s',
  (version) => playScenario(scenarioProject(`jest-${version}`)),
);
