/** Which of Jest's command-line arguments choose tests. */

/** Jest's flags that change which test files a watcher lists. Jest also takes each with dashes between its words. */
const LIST_FLAG =
  /^--((select|ignore)?-?projects|roots|root-?dir|test-?(match|regex)|(test|module)-?path-?ignore-?patterns|module-?file-?extensions|preset|filter|haste)(=|$)/i;
const NAME_FLAG = /^(-t|--test-?name-?pattern)(=|$)/i;
const PATH_FLAG = /^--test-?path-?patterns?(=|$)/i;
const CONFIG_FLAG = /^(-c|--config)$/;

/** The words that may choose tests. A word that is no flag may be a path pattern, unless it is a number or the config. */
export const filtersIn = (args: string[]): string[] =>
  args.filter((arg, index) =>
    arg.startsWith('-')
      ? [LIST_FLAG, NAME_FLAG, PATH_FLAG].some((flag) => flag.test(arg))
      : !/^\d+%?$/.test(arg) && !CONFIG_FLAG.test(args[index - 1] ?? ''),
  );

/** Whether a watcher with these arguments may list other test files than its config alone gives. */
export const changesFileList = (args: string[]): boolean => args.some((arg) => LIST_FLAG.test(arg));

export const hasNameFilter = (args: string[]): boolean => args.some((arg) => NAME_FLAG.test(arg));
