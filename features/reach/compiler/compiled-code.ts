import { existsSync } from 'node:fs';

/** A module as a transformer has left it. */
export interface CompiledCode {
  path: string;
  source: string;
  code: string;
  sourceMapPath: string | null;
  /** As in Shape. */
  options: string;
}

/** Only scripts count: the stubs for images and styles need no source map. */
export const lacksSourceMap = ({ path, source, code, sourceMapPath }: CompiledCode): boolean =>
  code !== source && /\.[cm]?[jt]sx?$/.test(path) && !existsSync(sourceMapPath ?? '');
