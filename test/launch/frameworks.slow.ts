/** The set-ups that start Jest in a way of their own. `npm run matrix` tries all, through the editor. */
import { expectRunsAsItIs } from './expect-runs';

test.each(['Native ES modules', 'pnpm workspaces', 'Create React App', "Yarn Plug'n'Play"])(
  '%s runs with no config change',
  (name) => expectRunsAsItIs(name),
);
