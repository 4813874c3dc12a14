/** What the watch plugin asks of a compiler, and what the runner answers. */
import type { Config } from '@jest/types';
import { createHash } from 'node:crypto';
import type { UnsavedText } from '../../unsaved/shared/unsaved-text';
import type { CompiledModule } from './currency';

/**
 * ts-jest checks a file again whenever the change time of one that it imports has moved. Where the edits since have all
 * left the types alone, it is shown the earlier time, and so finds the importer in Jest's cache.
 */
export interface SameTypes {
  project: string;
  path: string;
  /** The file with this `mtimeMs` has the types that it had at `asAt`. */
  mtimeMs: number;
  asAt: number;
}

interface Request {
  config: Config.ProjectConfig;
  /** Set where some sources are not what the disk has. */
  unsaved?: UnsavedText;
}

export interface TypesRequest extends Request {
  edits: { path: string; before: string; source: string }[];
  /** As in Shape, of any module of the project. */
  options: string;
}

export interface ModuleToCompile {
  path: string;
  options: string;
  source: string;
  /** A shape is made, unless the code turns out to have the id `unless`. */
  instrumented?: { unless?: string };
}

export interface CompileAgainRequest extends Request {
  modules: ModuleToCompile[];
}

/** Each resolves to undefined where the compiler cannot tell just now. */
export interface CompilerAccess {
  /** Whether no type checker would judge any other file differently after these edits. */
  keepsTypes(request: TypesRequest): Promise<boolean | undefined>;
  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | undefined>;
  /** Ends a compiler that does not finish soon. */
  cancel(): Promise<void>;
}

/** The id of what compiling a source has given: its code, or else the message of its error. */
export const compiledId = (
  project: Config.ProjectConfig,
  { path, options, source, code }: Record<'path' | 'options' | 'source' | 'code', string>,
): string =>
  [project.id, path, options, source, code]
    .reduce((hash, part) => hash.update(part).update('\0'), createHash('sha1'))
    .digest('hex');
