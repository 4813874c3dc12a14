/** The set-ups that start Jest in a way of their own. `npm run matrix` tries all, through the editor. */
import { expectRunsAsItIs } from './expect-runs';

// The second column names the folder of test/installs, so that it is installed before the tests start.
test.each([
  ['Native ES modules', 'jest-30'],
  ['pnpm workspaces', 'package-managers'],
])('%s runs with no config change', (name) => expectRunsAsItIs(name));
