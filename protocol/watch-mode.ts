/** This schema is kept out of validation.ts, so that `jest-tether status` does not have to build every schema. */
import * as v from 'valibot';

export const watchMode = v.object({
  files: v.picklist(['changed', 'all']),
  onlyFailures: v.boolean(),
  pathPattern: v.string(),
  namePattern: v.string(),
});
