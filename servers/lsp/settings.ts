/** Follows the `jestTether` settings. An editor may give them at the start, send them later, or wait to be asked. */
import {
  type ClientCapabilities,
  type Connection,
  DidChangeConfigurationNotification,
} from 'vscode-languageserver/node';
import type { RawSettings } from '../../project/settings/settings';
import { isObject } from '../../project/settings-file';

const SECTION = 'jestTether';

interface Source {
  connection: Connection;
  capabilities: ClientCapabilities;
  initializationOptions: unknown;
  /** The workspace folder, if there is only one. Some editors keep settings for each folder. */
  scopeUri?: string;
}

/** Calls `use` with the settings, and again whenever they may have changed. Resolves after the first call. */
export function followSettings(
  { connection, capabilities, initializationOptions, scopeUri }: Source,
  use: (settings: RawSettings) => void,
): Promise<void> {
  const { configuration: mayAsk, didChangeConfiguration } = capabilities.workspace ?? {};
  let providedSettings: RawSettings = isObject(initializationOptions) ? initializationOptions : {};
  let latestUpdate = 0;

  const ask = async (): Promise<RawSettings> => {
    const answer: unknown = await connection.workspace
      .getConfiguration({ section: SECTION, scopeUri })
      .catch(() => undefined);
    // An editor that has no such section answers with null or with an empty object.
    return isObject(answer) && Object.keys(answer).length > 0 ? answer : providedSettings;
  };

  return new Promise((resolve) => {
    const update = async ({ shouldAsk = false }) => {
      const thisUpdate = ++latestUpdate;
      const settings = shouldAsk ? await ask() : providedSettings;
      if (thisUpdate !== latestUpdate) return;
      use(settings);
      resolve();
    };
    connection.onDidChangeConfiguration((params?: { settings?: unknown }) => {
      const sent = isObject(params?.settings) ? params.settings[SECTION] : undefined;
      if (isObject(sent)) providedSettings = sent;
      if (isObject(sent) || mayAsk) void update({ shouldAsk: !isObject(sent) });
    });
    if (didChangeConfiguration?.dynamicRegistration)
      connection.client
        .register(DidChangeConfigurationNotification.type, { section: SECTION })
        .catch(() => undefined);
    void update({ shouldAsk: mayAsk });
  });
}
