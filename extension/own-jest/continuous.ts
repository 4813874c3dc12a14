import { TestRunRequest } from 'vscode';
import type { AutoRuns } from '../../launch/auto-runs';
import type { Folder } from '../folder';
import type { ProfileHandler } from '../runs/profiles';
import { Selection } from '../runs/selection';

/** VS Code's toggle: runs the chosen items now, and again whenever a change on disk affects them. */
export const continuousRuns =
  (folder: Folder, autoRuns: AutoRuns): ProfileHandler =>
  (request, token) => {
    // VS Code would add a second run of one request to the first, although that has ended.
    const again = () => new TestRunRequest(request.include, request.exclude, request.profile, true, true);
    const end = autoRuns.follow(async (affected) => {
      const selection = await Selection.of(folder, request);
      const onlyFiles = affected.filter((ref) => selection.pick(ref));
      if (onlyFiles.length > 0) await folder.runs.run(again(), { onlyFiles });
    });
    token.onCancellationRequested(end);
    // The first run also starts the watchers whose news the later ones need.
    return folder.runs.run(again());
  };
