/** Jest tells a config nothing about how it is being loaded, so `withTether` reads that from the call stack. */
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOurBundle } from '../../common/bundles';

export interface ConfigLoading {
  /** The folders that may hold the config file, starting with the most likely one. */
  folders: string[];
  /** Whether Jest is loading the config as one of another config's `projects`. */
  isProject: boolean;
}

interface Frame {
  /** The frame's file: a path, the name of one of Node's own modules, or an empty string for a built-in function. */
  file: string;
  name: string;
}

const CONFIG_READER = /[\\/]jest-(?:util|config)[\\/]build[\\/]/;

export function currentConfigLoading(): ConfigLoading {
  const frames = callStack();
  const jestIndex = frames.findIndex(({ file }) => CONFIG_READER.test(file));
  const aboveJest = jestIndex < 0 ? frames : frames.slice(0, jestIndex);
  const likeliest = jestIndex < 0 ? undefined : configFrameIn(aboveJest);
  const folders = [...(likeliest ? [likeliest] : []), ...aboveJest]
    .filter(({ file }) => isAbsolute(file) && !isOurBundle(file))
    .map(({ file }) => dirname(file));
  return {
    folders: [...new Set([...folders, process.cwd()])],
    isProject: jestIndex >= 0 && isReadingProjects(frames.slice(jestIndex)),
  };
}

/**
 * Finds the stack frame of the config file. The config may call `withTether` through a shared module, so the config is
 * the outermost code that Jest has started. Frames of `require` hooks lie between Jest and Node's call of the module,
 * so they are never mistaken for the config.
 */
function configFrameIn(aboveJest: Frame[]): Frame | undefined {
  const calledByJest = aboveJest.at(-1);
  if (calledByJest && isAbsolute(calledByJest.file)) return calledByJest;
  const nodeIndex = aboveJest.findLastIndex(
    ({ file, name }) => file.startsWith('node:') && /_compile$/.test(name),
  );
  return aboveJest[nodeIndex - 1];
}

/**
 * Returns whether the stack shows that Jest is reading the config of a project. Jest first reads the main config by
 * itself, and then all projects at once, with `Promise.all` over a `map`. With `--projects` there may be no main
 * config, and the first project then supplies the reporters and plugins.
 */
const isReadingProjects = (fromJestDown: Frame[]): boolean =>
  !hasProjectsFlag() &&
  fromJestDown.some(
    ({ file, name }, index) =>
      !file && ['map', 'all'].includes(name) && fromJestDown[index + 1]?.name === 'readConfigs',
  );

/**
 * Returns the current call stack, starting with the innermost frame. It does not parse the text of a stack trace,
 * because source maps and other hooks rewrite that text.
 */
function callStack(): Frame[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = Infinity;
    Error.prepareStackTrace = (_error, sites) => sites;
    const sites: unknown = new Error().stack;
    return (Array.isArray(sites) ? (sites as NodeJS.CallSite[]) : []).map((site) => {
      const file = site.getFileName() ?? '';
      return {
        file: file.startsWith('file:') ? fileURLToPath(file) : file,
        name: site.getFunctionName() ?? '',
      };
    });
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** Whether Jest was given its projects on the command line. */
export const hasProjectsFlag = (): boolean =>
  process.argv.some((argument) => /^--projects(=|$)/.test(argument));
