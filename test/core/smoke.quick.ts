import { playScenario, scenarioProject } from './scenario';

test('the scenario passes on the newest Jest', () => playScenario(scenarioProject(30)));
