import { existsSync } from 'node:fs';

/** A module as a transformer has compiled it. */
export interface CompiledCode {
  path: string;
  source: string;
  code: string;
  sourceMapPath: string | null;
  /** The transform options. See `InstrumentedModule.options`. */
  options: string;
}

/**
 * Whether a script was transformed without a source map. The stubs for images and styles need none, so they do not
 * count.
 */
export const lacksSourceMap = ({ path, source, code, sourceMapPath }: CompiledCode): boolean =>
  code !== source && /\.[cm]?[jt]sx?$/.test(path) && !existsSync(sourceMapPath ?? '');

export const isEsModule = ({ options }: CompiledCode): boolean =>
  (JSON.parse(options) as { supportsStaticESM?: boolean }).supportsStaticESM === true;
