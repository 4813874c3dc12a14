import { TestRunRequest } from 'vscode';
import type { AutoRuns, Follower } from '../../client/launch/auto-runs';
import type { Folder } from '../folder';
import type { ProfileHandler } from '../runs/profiles';
import { Selection } from '../runs/selection';

/** VS Code's toggle: runs the chosen items now, and again whenever a change on disk affects them. */
export const continuousRuns =
  (folder: Folder, { followers }: AutoRuns): ProfileHandler =>
  (request, token) => {
    const again = new TestRunRequest(request.include, request.exclude, request.profile, true, true);
    const follow: Follower = (affected) =>
      void Selection.of(folder, again).then(async (selection) => {
        const onlyFiles = affected.filter((ref) => selection.pick(ref));
        if (onlyFiles.length > 0) await folder.runs.run(again, { onlyFiles });
      });
    followers.add(follow);
    token.onCancellationRequested(() => followers.delete(follow));
    // The first run also starts the watchers whose news the later ones need.
    return folder.runs.run(again);
  };
