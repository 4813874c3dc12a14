/** `npm run test:all`: as frameworks.test.ts, for the set-ups with large installs. */
import { expectRunsAsItIs } from './expect-runs';

test.each([
  ['Create React App', 'create-react-app'],
  ["Yarn Plug'n'Play", 'package-managers'],
])('%s runs with no config change', (name) => expectRunsAsItIs(name));
