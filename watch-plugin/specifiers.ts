import { textOf } from '../common/folders';

const IMPORT = /\b(?:require|requireActual|import|from)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;

/**
 * What a module imports, for one that Jest's haste map does not hold. Like Jest's own extractor, which it does not
 * export, this goes by the text and may find a name too many.
 */
export const specifiersIn = (file: string): string[] =>
  /\.[cm]?[jt]sx?$/.test(file) ? [...textOf(file).matchAll(IMPORT)].flatMap((match) => match[2] ?? []) : [];
