/** Apart from validation.ts, so that `jest-tether status` need not build every schema. */
import * as v from 'valibot';

export const watchMode = v.object({
  files: v.picklist(['changed', 'all']),
  onlyFailures: v.boolean(),
  pathPattern: v.string(),
  namePattern: v.string(),
});
