/** Checks each message on receipt against the types in messages.ts. Unknown fields are dropped. */
import * as v from 'valibot';
import { LIMITS } from './limits';
import {
  type ClientMessage,
  type FileRef,
  type FileResult,
  type JestEvent,
  type ProofMessage,
  PROTOCOL_VERSION,
  type TestResult,
  type UnsavedEvent,
  WATCH_KEYS,
} from './messages';
import { MUTANT_STATUSES } from './mutants';
import { isRegExp } from './selection';
import { TetherError } from './tether-error';
import { watchMode } from './watch-mode';

const text = v.string();
const texts = v.array(text);
const count = v.pipe(v.number(), v.integer(), v.minValue(0));
/** A list of integers, with a quicker check than `v.array`, because these lists can be very long. */
const counts = v.custom<number[]>((list) => Array.isArray(list) && list.every(Number.isInteger));
const flag = v.optional(v.boolean());
const id = v.pipe(text, v.maxLength(200));
const path = v.pipe(text, v.regex(/^(\/|[a-zA-Z]:[\\/]|\\\\)[^\0]*$/, 'expected an absolute path'));
const message = <const T extends string, E extends v.ObjectEntries>(type: T, entries: E) =>
  v.object({ type: v.literal(type), ...entries });

const hexDigits = v.pipe(text, v.regex(/^[0-9a-f]{32,128}$/, 'expected 32 to 128 hex digits'));
const proof = message('proof', { signature: hexDigits });
const fileRef = { file: path, project: v.nullable(text) };
const testRef = { titles: texts, nth: count };
const frame = v.object({ file: text, line: count, column: count, name: v.optional(text) });
const failure = v.object({
  message: text,
  line: v.optional(count),
  expected: v.optional(text),
  actual: v.optional(text),
  stack: v.array(frame),
  snapshot: v.optional(v.object({ inline: v.boolean(), key: v.optional(text) })),
});
const logs = v.optional(
  v.array(v.object({ text, level: text, line: v.optional(count), origin: v.optional(frame) })),
);
const testResult = v.object({
  ...testRef,
  status: v.picklist(['passed', 'failed', 'skipped', 'todo', 'not-run']),
  line: v.optional(count),
  durationMs: v.optional(v.number()),
  errors: v.optional(v.array(failure)),
  logs,
  flaky: flag,
  usesSnapshot: flag,
  outdated: flag,
});

const isCount = (value: unknown) => Number.isInteger(value) && (value as number) >= 0;
const unchecked = v.custom<TestResult>(() => true);

/**
 * Quickly checks a test that was listed but not run. A click on one row of a long table lists thousands of such tests,
 * and the schema takes ten times as long to check them.
 */
function isOnlyListed(test: unknown): boolean {
  const { status, titles, nth, line } = (test ?? {}) as Record<string, unknown>;
  return (
    status === 'not-run' &&
    Object.keys(test as object).length === (line === undefined ? 3 : 4) &&
    isCount(nth) &&
    isCount(line === undefined ? 0 : line) &&
    Array.isArray(titles) &&
    titles.every((title) => typeof title === 'string')
  );
}

export const fileResult = v.object({
  ...fileRef,
  tests: v.array(v.lazy((test) => (isOnlyListed(test) ? unchecked : testResult))),
  error: v.optional(failure),
  logs,
  durationMs: v.optional(v.number()),
  loadMs: v.optional(v.number()),
  obsoleteSnapshots: v.optional(texts),
  snapshotFile: v.optional(path),
  outdated: flag,
  unfinished: flag,
});

const lineStates = v.array(
  v.object({ line: count, state: v.picklist(['failed', 'partial', 'passed', 'unreached']), outdated: flag }),
);
const testOrFile = v.object({ ...fileRef, test: v.optional(v.object(testRef)) });
const mutant = v.object({
  file: path,
  line: count,
  column: count,
  endLine: count,
  endColumn: count,
  mutator: text,
  original: text,
  replacement: text,
  status: v.picklist(MUTANT_STATUSES),
  tests: v.array(v.object({ ...fileRef, titles: texts })),
  testCount: count,
  undecided: flag,
  reused: flag,
});

const verdict = v.object({
  ran: v.array(v.object(fileRef)),
  reused: v.array(v.object(fileRef)),
  counts: v.object({ passed: count, failed: count, skipped: count, todo: count }),
  failures: v.array(fileResult),
  failedBefore: v.array(testOrFile),
  contradictions: v.array(v.object({ ...testOrFile.entries, was: text, now: text })),
  sources: v.array(
    v.object({
      file: path,
      isCovered: v.boolean(),
      lines: lineStates,
      spans: v.optional(v.array(v.strictTuple([count, count]))),
      warnings: texts,
    }),
  ),
  withoutReach: v.optional(text),
  mutants: v.optional(v.array(mutant)),
});

const values = v.optional(
  v.array(v.object({ ...fileRef, ...testRef, line: count, name: text, text, failed: flag })),
);

const spot = v.object({
  kind: v.picklist(['statement', 'function', 'branch']),
  line: count,
  column: count,
  endLine: count,
  endColumn: v.optional(count),
  // V8's counts can come out negative.
  count: v.number(),
  name: v.optional(text),
  branchAt: v.optional(v.strictTuple([count, count])),
});

type Schemas<M extends { type: string }> = {
  [T in M['type']]: v.GenericSchema<unknown, Extract<M, { type: T }>>;
};

const SHARED_EVENTS: Schemas<Exclude<JestEvent, UnsavedEvent> | ProofMessage> = {
  proof,
  hello: message('hello', {
    protocol: count,
    version: text,
    id,
    pid: count,
    rootDir: path,
    jestVersion: text,
    watching: v.boolean(),
    start: v.optional(v.object({ cwd: path, args: texts, configFile: v.optional(path) })),
    owner: v.optional(text),
    background: v.optional(v.object({ rootDir: path, output: path })),
    challenge: v.optional(hexDigits),
  }),
  status: message('status', {
    capabilities: texts,
    mode: v.optional(watchMode),
    configChanged: flag,
    stuck: v.optional(text),
    reachLimit: v.optional(text),
  }),
  files: message('files', {
    projects: v.array(v.object({ name: v.nullable(text), rootDir: path, files: v.array(path) })),
    filteredOut: v.optional(v.array(path)),
  }),
  synced: message('synced', {}),
  'run-start': message('run-start', { run: count, commands: texts }),
  'file-start': message('file-start', {
    run: count,
    ...fileRef,
    progress: v.optional(v.object({ done: count, total: count })),
  }),
  'test-start': message('test-start', { run: count, ...fileRef, test: v.object(testRef) }),
  'test-result': message('test-result', { run: count, ...fileRef, test: testResult }),
  'file-result': message('file-result', { run: v.optional(count), ...fileResult.entries }),
  'coverage-tests': message('coverage-tests', {
    run: count,
    tests: v.array(v.object({ ...fileRef, ...testRef })),
  }),
  coverage: message('coverage', {
    run: count,
    file: path,
    spots: v.array(spot),
    reaches: v.optional(v.array(v.object({ tests: counts, spots: counts }))),
  }),
  debugger: message('debugger', {
    run: count,
    url: v.pipe(text, v.regex(/^ws:\/\/127\.0\.0\.1:\d+\/[\w-]+$/, 'expected an inspector on loopback')),
  }),
  'run-end': message('run-end', {
    run: count,
    outcome: v.picklist(['completed', 'cancelled', 'failed']),
    error: v.optional(failure),
    obsoleteSnapshotFiles: v.optional(v.array(path)),
    unfinished: v.optional(v.array(v.object({ ...fileRef, tests: v.array(testResult), logs }))),
  }),
  changed: message('changed', { changed: v.array(path), affected: v.array(v.object(fileRef)) }),
  'unsaved-outdated': message('unsaved-outdated', {}),
  'mutation-progress': message('mutation-progress', {
    command: text,
    total: count,
    tried: count,
    done: count,
  }),
  reply: message('reply', {
    id: v.nullable(text),
    run: v.optional(count),
    error: v.optional(v.object({ code: text, message: text })),
    failure: v.optional(text),
    lines: v.optional(lineStates),
    verdict: v.optional(verdict),
    recording: v.optional(v.object({ format: count, files: v.array(path), parts: texts })),
    result: v.optional(fileResult),
    tests: v.optional(v.array(v.object({ ...fileRef, ...testRef, outdated: flag }))),
    files: v.optional(v.array(v.object(fileRef))),
    values,
    operands: values,
    omitted: v.optional(text),
    warnings: v.optional(v.array(text)),
    unfinished: v.optional(v.array(v.object(fileRef))),
    cancelled: flag,
    current: flag,
    inputs: v.optional(v.array(v.object({ kind: text, file: v.optional(path), name: v.optional(text) }))),
  }),
};

const IN_UNSAVED_RUN = [
  'changed',
  'run-start',
  'file-start',
  'test-start',
  'test-result',
  'file-result',
  'run-end',
] as const;
const documentRef = { file: path, version: v.number() };

const EVENTS: Schemas<JestEvent | ProofMessage> = {
  ...SHARED_EVENTS,
  unsaved: message('unsaved', {
    command: text,
    documents: v.array(v.object(documentRef)),
    event: v.lazy((event) => {
      const type = IN_UNSAVED_RUN.find((each) => each === (event as { type?: unknown } | null)?.type);
      return SHARED_EVENTS[type ?? 'changed'];
    }),
  }),
};

const selectors = v.optional(
  v.array(
    v.object({
      titles: v.optional(v.array(v.union([text, texts]))),
      group: flag,
      nth: v.optional(count),
      lines: v.optional(v.strictTuple([count, count])),
      fullName: v.optional(text),
      namePattern: v.optional(v.pipe(text, v.check(isRegExp, 'expected a regular expression'))),
      places: v.optional(
        v.array(v.object({ lines: v.strictTuple([count, count]), count, first: count, last: count })),
      ),
    }),
  ),
);

const selections = v.optional(
  v.array(
    v.object({
      file: path,
      project: v.optional(v.nullable(text)),
      include: selectors,
      exclude: selectors,
      pruneKeys: v.optional(texts),
    }),
  ),
);
const mutatedSource = v.object({
  file: path,
  lines: v.optional(v.array(v.strictTuple([count, count]))),
  onlyIfCovered: flag,
});
const documents = v.array(v.object({ ...documentRef, text }));

const CLIENT_MESSAGES: Schemas<ClientMessage | ProofMessage> = {
  proof,
  hello: message('hello', { protocol: count, name: id, challenge: v.optional(hexDigits) }),
  run: message('run', {
    id,
    files: selections,
    related: v.optional(v.array(path)),
    outdated: flag,
    snapshots: v.optional(v.picklist(['update', 'prune'])),
    coverage: flag,
    debug: flag,
    automatic: flag,
    bail: flag,
    ci: flag,
  }),
  'run-unsaved': message('run-unsaved', {
    id,
    documents,
    files: selections,
    timeoutMs: v.optional(count),
    delayMs: v.optional(v.pipe(count, v.maxValue(10_000))),
    seed: v.optional(v.pipe(v.number(), v.integer())),
    randomize: flag,
  }),
  value: message('value', {
    id,
    file: path,
    line: count,
    endLine: v.optional(count),
    test: v.optional(text),
    operands: flag,
    documents: v.optional(documents),
    timeoutMs: v.optional(count),
  }),
  record: message('record', {
    id,
    file: path,
    project: v.optional(v.nullable(text)),
    include: selectors,
    documents: v.optional(documents),
    timeoutMs: v.optional(count),
  }),
  check: message('check', {
    id,
    files: v.optional(v.array(v.object(fileRef))),
    related: v.optional(v.array(path)),
    shard: v.optional(v.strictTuple([count, count])),
    all: flag,
    changes: v.optional(v.array(v.object({ file: path, before: v.optional(text) }))),
    mutate: v.optional(v.object({ sources: v.array(mutatedSource), maxMutants: v.optional(count) })),
  }),
  dependents: message('dependents', { id, file: path, onDisk: flag }),
  why: message('why', { id, file: path, project: v.optional(v.nullable(text)) }),
  lines: message('lines', { id, file: path, unsaved: flag }),
  reach: message('reach', { id, file: path, line: count, unsaved: flag }),
  'set-environment': message('set-environment', {
    id,
    variables: v.array(v.object({ name: text, value: v.optional(text), was: v.optional(text) })),
  }),
  'set-reach': message('set-reach', { id, on: v.boolean() }),
  key: message('key', { id, key: v.picklist(WATCH_KEYS) }),
  cancel: message('cancel', { id, command: v.optional(id) }),
};

/** The error for a message that was refused. It keeps the message's id, if there was one, for the reply. */
export class BadMessage extends TetherError {
  constructor(
    reason: string,
    readonly id: string | null = null,
    code = 'invalid',
  ) {
    super(reason, code);
  }
}

/** Returns undefined for an event from a later version, which a client is meant to ignore. */
export function parseEvent(json: string): JestEvent | ProofMessage | undefined {
  const data = parseObject(json);
  if (data.type === 'hello') checkProtocol(data, { newer: 'this client', older: 'the jest-tether package' });
  return Object.hasOwn(EVENTS, data.type)
    ? check<JestEvent>(EVENTS[data.type as JestEvent['type']], data)
    : undefined;
}

export const checkFileResult = (result: FileResult): FileResult =>
  check(EVENTS['file-result'], { type: 'file-result', ...result });

export const unreadableResult = (ref: FileRef, reason: string): FileResult => ({
  ...ref,
  tests: [],
  error: { message: `jest-tether cannot read this file's result. ${reason}`, stack: [] },
});

const OUTCOMES = v.variant('type', [
  message('file-result', { ...fileRef, run: v.fallback(v.optional(count), undefined) }),
  message('run-end', { run: count }),
  message('reply', { id: text }),
]);

/**
 * Returns a failure to use in place of an invalid event, if dropping the event would leave an old mark on the screen or
 * a caller waiting forever.
 */
export function failureInPlaceOf(json: string, { message: cause }: Error): JestEvent | undefined {
  const parsed = v.safeParse(v.pipe(text, v.parseJson(), OUTCOMES), json);
  if (!parsed.success) return undefined;
  const event = parsed.output;
  const reason = `${cause} Update the jest-tether package and this client.`;
  if (event.type === 'file-result') return { ...event, ...unreadableResult(event, reason) };
  if (event.type === 'run-end') return { ...event, outcome: 'failed', error: { message: reason, stack: [] } };
  return { ...event, error: { code: 'run-failed', message: reason } };
}

export function parseClientMessage(json: string): ClientMessage | ProofMessage {
  const data = parseObject(json);
  if (isDeeperThan(data, LIMITS.commandDepth)) {
    throw new BadMessage(`A message may nest ${LIMITS.commandDepth} levels deep at most.`, idOf(data));
  }
  if (data.type === 'hello') checkProtocol(data, { newer: 'the jest-tether package', older: 'the client' });
  if (!Object.hasOwn(CLIENT_MESSAGES, data.type)) {
    const reason = `This Jest knows no command "${data.type.slice(0, 50)}". Update the jest-tether package.`;
    throw new BadMessage(reason, idOf(data), 'unknown-command');
  }
  return check<ClientMessage>(CLIENT_MESSAGES[data.type as ClientMessage['type']], data);
}

type Unchecked = { type: string } & Record<string, unknown>;

const idOf = (data: Record<string, unknown>) => (v.is(id, data.id) ? data.id : null);

function parseObject(json: string): Unchecked {
  let data: unknown;
  try {
    data = JSON.parse(json);
  } catch {
    throw new BadMessage('The message is not JSON. Send one JSON object per message.');
  }
  if (v.is(v.looseObject({ type: text }), data)) return data;
  const reason = 'The message has no "type". Send an object with a string "type".';
  throw new BadMessage(reason, v.is(v.looseObject({}), data) ? idOf(data) : null);
}

function check<T>(schema: v.GenericSchema<unknown, T>, data: Unchecked): T {
  const parsed = v.safeParse(schema, data, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  const reason = `Bad "${data.type}" message at ${v.getDotPath(issue)}: ${issue.message.slice(0, 200)}.`;
  throw new BadMessage(reason, idOf(data));
}

/**
 * Throws if the other end speaks another protocol version. `update` names what the user should update if the other end
 * is newer, and if it is older.
 */
function checkProtocol({ protocol }: Unchecked, update: { newer: string; older: string }): void {
  if (typeof protocol !== 'number' || protocol === PROTOCOL_VERSION) return;
  const stale = protocol > PROTOCOL_VERSION ? update.newer : update.older;
  const reason = `The two ends speak jest-tether protocols ${protocol} and ${PROTOCOL_VERSION}. Update ${stale}.`;
  throw new BadMessage(reason, null, 'unsupported');
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((child) => isDeeperThan(child, depth - 1));
}
