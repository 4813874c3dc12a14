/** The requests that the watch plugin makes of the compiler, and the interface through which the runner answers them. */
import type { Config } from '@jest/types';
import { createHash } from 'node:crypto';
import { checkoutAround, withRootToken, withRootTokenInPlain } from '../../../common/checkout';
import { getOrCreate } from '../../../common/maps';
import type { UnsavedText } from '../../unsaved/shared/unsaved-text';
import { unobserved } from '../observer/file-system';
import type { CompiledModule } from './is-current';

/**
 * ts-jest type-checks a file again whenever the modification time of a file that it imports has changed. If the edits
 * to the imported file have all left its types alone, ts-jest is shown the earlier time, so it finds the importer in
 * Jest's cache.
 */
export interface SameTypes {
  project: string;
  path: string;
  /** At this modification time, the file has the same types that it had at the earlier time `asAt`. */
  mtimeMs: number;
  asAt: number;
}

interface Request {
  config: Config.ProjectConfig;
  /** Present if some sources must be compiled from unsaved text instead of from the disk. */
  unsaved?: UnsavedText;
}

export interface TypesRequest extends Request {
  edits: { path: string; before: string; source: string }[];
  /** The transform options of any one module of the project. See `InstrumentedModule.options`. */
  options: string;
}

export interface ModuleToCompile {
  path: string;
  options: string;
  source: string;
  /** Asks for an instrumented module too, unless the compiled code turns out to have the id `unless`. */
  instrumented?: { unless?: string };
}

export interface CompileAgainRequest extends Request {
  modules: ModuleToCompile[];
}

/** `keepsTypes` and `compileAgain` resolve to undefined if the compiler cannot answer at the moment. */
export interface CompilerAccess {
  /** Resolves to true if these edits cannot change what a type checker reports for any other file. */
  keepsTypes(request: TypesRequest): Promise<boolean | undefined>;
  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | undefined>;
  /** Ends a compiler that does not finish soon. */
  cancel(): Promise<void>;
}

const roots = new Map<string, string>();

export const checkoutOf = ({ rootDir }: Config.ProjectConfig): string =>
  getOrCreate(roots, rootDir, () => unobserved(() => checkoutAround(rootDir)));

/**
 * Returns the id of the outcome of compiling a source. `code` is the compiled code, or else the error's message. The id
 * is the same in every checkout, so it leaves out the inline source map, which holds encoded paths.
 */
export function compiledId(
  project: Config.ProjectConfig,
  { path, options, source, code }: Record<'path' | 'options' | 'source' | 'code', string>,
): string {
  const root = checkoutOf(project);
  const owner = withRootTokenInPlain(`${project.displayName?.name}\0${project.rootDir}\0${path}`, root);
  return [owner, withRootToken(options, root), source, withRootToken(withoutSourceMap(code), root)]
    .reduce((hash, part) => hash.update(part).update('\0'), createHash('sha1'))
    .digest('hex');
}

function withoutSourceMap(code: string): string {
  const start = code.lastIndexOf('//# sourceMappingURL=data:');
  return start >= 0 && /^\/\/# [\w=:/;,+-]+\s*$/.test(code.slice(start)) ? code.slice(0, start) : code;
}
