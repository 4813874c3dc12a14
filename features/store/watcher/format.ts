/**
 * Format 1 of the store: the JSON in its files. It is released, so these schemas may gain only optional fields.
 * docs/store.md describes the format for users.
 */
import * as v from 'valibot';
import { MUTANT_STATUSES } from '../../../protocol/mutants';
import { fileResult } from '../../../protocol/validation';

const text = v.string();
const flag = v.optional(v.boolean());
const hash = v.pipe(text, v.regex(/^[0-9a-f]{40}$/));
const named = { name: text, fingerprint: text };
const resolution = { kind: v.literal('resolution'), ...named };
const pathAspects = ['content', 'listing', 'existence', 'stamp'] as const;

const input = v.variant('kind', [
  v.object({
    kind: v.literal('file'),
    aspect: v.picklist([...pathAspects, 'git']),
    ...named,
    except: v.optional(v.array(text)),
    isOnlyOnDisk: flag,
    /** For a path near the checkout but outside it, the way there from the checkout's root. */
    fromRoot: v.optional(text),
    /** Present for a file that a compiler has read. `types` means that only a type checker has read it. */
    readFor: v.optional(v.picklist(['code', 'types'])),
  }),
  v.variant('ask', [
    v.object({
      ...resolution,
      ask: v.literal('module'),
      from: text,
      options: v.optional(
        v.object({ conditions: v.optional(v.array(text)), paths: v.optional(v.array(text)) }),
      ),
    }),
    v.object({ ...resolution, ask: v.literal('format') }),
  ]),
  v.object({ kind: v.literal('variable'), ...named }),
  v.object({ kind: v.literal('setup'), ...named }),
]);

/** `part` names the part that holds the module's source and probe table. It is absent for a module without probes. */
const compilation = { name: text, options: text, source: text, compiled: text, part: v.optional(hash) };

/** A part is a file that many entries share. It holds a list of inputs, a module, or a list of compilations. */
export const INPUTS_PART = v.array(input);
export const MODULE_PART = v.object({ source: text, probeTable: text });
export const COMPILATIONS_PART = v.array(v.object(compilation));

export const RECORD_ENTRY = v.object({
  result: fileResult,
  hasHits: v.boolean(),
  mayUseAnyFile: v.boolean(),
  isFlaky: flag,
  usesServer: flag,
  failsWithProbes: flag,
  isOfFailedRun: flag,
  modules: v.array(
    v.object({
      ...compilation,
      hits: v.optional(v.object({ all: text, byTest: v.optional(text), linesSeen: v.optional(v.number()) })),
    }),
  ),
  scopes: v.array(v.object({ holds: v.optional(v.picklist(['installed', 'tree'])), parts: v.array(hash) })),
});

/** A test file's verdicts on mutants. `source` is the file's text, and `testKeys` stand for its tests. */
export const MUTANTS_ENTRY = v.object({
  ...v.pick(RECORD_ENTRY, ['modules', 'scopes']).entries,
  source: text,
  testKeys: v.array(text),
  verdicts: v.array(
    v.object({
      key: text,
      status: v.picklist(MUTANT_STATUSES),
      tests: v.array(v.array(text)),
      testCount: v.number(),
    }),
  ),
});

/** What a project's modules compile to, for as long as the inputs in `parts` hold. */
export const COMPILED_ENTRY = v.object({ parts: v.array(hash), compilations: hash });

export type StoredInput = v.InferOutput<typeof input>;
export type StoredCompilation = v.InferOutput<typeof COMPILATIONS_PART>[number];
export type StoredRecord = v.InferOutput<typeof RECORD_ENTRY>;
export type StoredInputs = Pick<StoredRecord, 'modules' | 'scopes'>;
export type StoredMutants = Omit<v.InferOutput<typeof MUTANTS_ENTRY>, keyof StoredInputs>;
export type StoredCompiled = v.InferOutput<typeof COMPILED_ENTRY>;

const anyParts = v.object({
  scopes: v.optional(v.array(v.object({ parts: v.array(hash) })), []),
  modules: v.optional(v.array(v.object({ part: v.optional(hash) })), []),
  parts: v.optional(v.array(hash), []),
  compilations: v.optional(hash),
});

/** Reads only the references of an entry of any kind. */
export const REFERENCES = v.pipe(
  anyParts,
  v.transform(({ scopes, modules, parts, compilations }) => ({
    parts: [
      ...parts,
      ...scopes.flatMap((scope) => scope.parts),
      ...modules.flatMap(({ part }) => part ?? []),
    ],
    compilations,
  })),
);
