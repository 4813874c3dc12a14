/**
 * Plays a recording through the Debug Adapter Protocol. Only `launch` runs anything. The session never ends by itself,
 * so that the user can go back from the last step.
 */
import { DebugSession, InitializedEvent, OutputEvent, Response, StoppedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { isSamePath, realPath } from '../../../protocol/paths';
import { fullName } from '../../../protocol/selection';
import { messageOf, TetherError } from '../../../protocol/tether-error';
import { DebugVariables } from './debug-variables';
import { Moment } from './moment';
import { Player, type StopReason, type Watched } from './player';
import type { RecordedTest } from './recorded-test';

const THREAD = 1;

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsStepBack: true,
  supportsDataBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsExceptionInfoRequest: true,
  supportsDelayedStackTraceLoading: true,
};

const DESCRIPTIONS: Partial<Record<StopReason, string>> = {
  exception: 'Paused at the failure',
  entry: 'Paused at the start',
  end: 'Paused at the end of the recording',
};

const MOVES = { next: 'stepOver', stepIn: 'stepIn', stepOut: 'stepOut', stepBack: 'stepBack' } as const;

type Playing = RecordedTest & { player: Player; variables: DebugVariables };

/** Records the test that the arguments of `launch` name. The signal is aborted when the client leaves. */
export type Launch = (launchArguments: unknown, signal: AbortSignal) => Promise<RecordedTest>;

export class RecordingAdapter extends DebugSession {
  readonly #left = new AbortController();
  readonly #playing: Promise<Playing>;
  #onLaunch?: (playing: Promise<Playing>) => void;
  /** The requests that have configured the session before its `launch`. */
  readonly #early: [command: string, args: never][] = [];
  #client = { firstLine: 1, firstColumn: 1 };

  /** `onEnd` is called when the client has left, and a recording that was under way has been stopped. */
  constructor(
    private readonly launch: Launch,
    private readonly onEnd: () => void = () => {},
  ) {
    super();
    this.#playing = new Promise((resolve) => (this.#onLaunch = resolve));
    this.#playing.catch(() => undefined);
  }

  override shutdown(): void {
    this.#left.abort();
    void (this.#onLaunch ? Promise.resolve() : this.#playing).then(this.onEnd, this.onEnd);
  }

  /** The base class would answer with success to every request that we do not know. */
  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const events: DebugProtocol.Event[] = [];
    this.#answer(request.command, (request.arguments ?? {}) as never, events).then(
      (body) => {
        this.sendResponse(Object.assign(response, { body }));
        for (const event of events) this.sendEvent(event);
        if (request.command === 'disconnect') this.shutdown();
      },
      // The message goes into a variable, because braces in the format itself would be read as variables.
      (error) =>
        this.sendErrorResponse(response, {
          id: 1,
          format: '{_message}',
          variables: { _message: messageOf(error) },
          showUser: request.command === 'launch',
        }),
    );
  }

  /** Resolves to the response's body. The `events` that it adds are sent after the response. */
  async #answer(command: string, args: never, events: DebugProtocol.Event[]): Promise<object | undefined> {
    switch (command) {
      case 'initialize': {
        const {
          linesStartAt1,
          columnsStartAt1,
          pathFormat = 'path',
        } = args as DebugProtocol.InitializeRequestArguments;
        if (pathFormat !== 'path') throw new TetherError('This debug adapter takes paths, and no URIs.');
        this.#client = {
          firstLine: Number(linesStartAt1 ?? true),
          firstColumn: Number(columnsStartAt1 ?? true),
        };
        events.push(new InitializedEvent());
        return CAPABILITIES;
      }
      case 'launch':
        return this.#launch(args, events);
      case 'disconnect':
      case 'pause':
      case 'setExceptionBreakpoints':
        return undefined;
      default:
        // A client may wait for these answers before it sends `launch`.
        if (this.#onLaunch && (command === 'setBreakpoints' || command === 'configurationDone')) {
          this.#early.push([command, args]);
          const { breakpoints = [] } = args as DebugProtocol.SetBreakpointsArguments;
          return { breakpoints: breakpoints.map(({ line }) => ({ verified: true, line })) };
        }
        return this.#answerFrom(await this.#playing, command, args, events);
    }
  }

  async #launch(args: unknown, events: DebugProtocol.Event[]): Promise<undefined> {
    this.#onLaunch?.(this.launch(args, this.#left.signal).then(startPlaying));
    this.#onLaunch = undefined;
    const playing = await this.#playing;
    for (const [command, early] of this.#early.splice(0)) this.#answerFrom(playing, command, early, events);
  }

  #answerFrom(
    playing: Playing,
    command: string,
    args: never,
    events: DebugProtocol.Event[],
  ): object | undefined {
    const { player, variables, failure, result, warnings } = playing;
    const stop = (reason: StopReason) => {
      const isAtFailure = reason === 'exception' || (reason === 'step' && player.step === failure?.step);
      const text = isAtFailure ? failure?.message.split('\n')[0] : undefined;
      const event = new StoppedEvent(
        isAtFailure ? 'exception' : reason === 'end' ? 'step' : reason,
        THREAD,
        text,
      );
      Object.assign(event.body, {
        description: DESCRIPTIONS[isAtFailure ? 'exception' : reason],
        allThreadsStopped: true,
      });
      variables.forget();
      events.push(event);
    };
    switch (command) {
      case 'configurationDone':
        for (const warning of warnings) events.push(new OutputEvent(`${warning}\n`, 'important'));
        return void stop(failure ? 'exception' : 'entry');
      case 'next':
      case 'stepIn':
      case 'stepOut':
      case 'stepBack':
        player[MOVES[command]]();
        return void stop('step');
      case 'continue':
      case 'reverseContinue':
        stop(player[command]());
        return { allThreadsContinued: true };
      case 'threads':
        return {
          threads: [{ id: THREAD, name: fullName(result.tests[0]?.titles ?? [basename(result.file)]) }],
        };
      case 'exceptionInfo':
        return { exceptionId: 'The test failed', description: failure?.message, breakMode: 'always' };
      case 'stackTrace':
        return this.#stackTrace(playing, args);
      case 'scopes':
        return { scopes: variables.scopesAt(stepOfFrame(playing, args)) };
      case 'variables':
        return { variables: variables.list((args as DebugProtocol.VariablesArguments).variablesReference) };
      case 'evaluate':
        return evaluate(playing, args);
      case 'setBreakpoints':
        return this.#setBreakpoints(playing, args);
      case 'dataBreakpointInfo':
        return dataBreakpointInfo(playing, args);
      case 'setDataBreakpoints': {
        const { breakpoints } = args as DebugProtocol.SetDataBreakpointsArguments;
        player.setWatched(breakpoints.map(({ dataId }) => JSON.parse(dataId) as Watched));
        return { breakpoints: breakpoints.map(() => ({ verified: true })) };
      }
      default:
        throw new TetherError(`A recording can only be played, so "${command}" is not possible.`);
    }
  }

  /** A frame's id is its step plus 1, because some clients take 0 for no frame. */
  #stackTrace({ recording, player }: Playing, { startFrame = 0, levels }: DebugProtocol.StackTraceArguments) {
    const stack = recording.stackAt(player.step);
    const stackFrames = stack.slice(startFrame, levels ? startFrame + levels : undefined).map((step) => {
      const { file, name, line, column } = recording.positionAt(step);
      return {
        id: step + 1,
        name,
        source: { name: basename(file), path: file },
        line: line - 1 + this.#client.firstLine,
        column: column - 1 + this.#client.firstColumn,
      };
    });
    return { stackFrames, totalFrames: stack.length };
  }

  #setBreakpoints(
    { recording, player }: Playing,
    { source, breakpoints = [] }: DebugProtocol.SetBreakpointsArguments,
  ) {
    const [path, shift] = [realPath(source.path ?? ''), 1 - this.#client.firstLine];
    const files = new Set(recording.places.map(({ file }) => file));
    const file = [...files].find((each) => isSamePath(realPath(each), path)) ?? path;
    const lines = player.setBreakpoints(
      file,
      breakpoints.map(({ line }) => line + shift),
    );
    return {
      breakpoints: lines.map((line) =>
        line === undefined
          ? { verified: false, message: 'The recording has no code here.' }
          : { verified: true, line: line - shift },
      ),
    };
  }
}

const startPlaying = (test: RecordedTest): Playing => ({
  ...test,
  player: new Player(test.recording, test.failure?.step),
  variables: new DebugVariables(test.recording),
});

function stepOfFrame({ recording, player }: Playing, { frameId }: { frameId?: number }): number {
  const step = frameId === undefined ? player.step : frameId - 1;
  if (step >= 0 && step <= recording.last) return step;
  throw new TetherError(`The recording has no frame ${frameId}.`);
}

function momentOfFrame(playing: Playing, args: { frameId?: number }): Moment {
  const step = stepOfFrame(playing, args);
  if (step < playing.recording.first) throw new TetherError('The variables of this step were dropped.');
  return new Moment(playing.recording, step);
}

function evaluate(
  playing: Playing,
  args: DebugProtocol.EvaluateArguments,
): DebugProtocol.EvaluateResponse['body'] {
  const value = momentOfFrame(playing, args).evaluate(args.expression);
  if (!value)
    throw new TetherError(
      'The recording does not show this. It has variables and their own properties, and runs no code.',
    );
  return { result: value.text(), variablesReference: playing.variables.referenceOf(value, args.expression) };
}

function dataBreakpointInfo(
  playing: Playing,
  args: DebugProtocol.DataBreakpointInfoArguments,
): DebugProtocol.DataBreakpointInfoResponse['body'] {
  const { variablesReference, name } = args;
  const inScope = () => {
    const { step, variables } = momentOfFrame(playing, args);
    const variable = variables.find((each) => each.name === name)?.variable;
    return variable === undefined ? undefined : { step, variable };
  };
  const watched = variablesReference ? playing.variables.watchedIn(variablesReference, name) : inScope();
  return watched
    ? { dataId: JSON.stringify(watched), description: name, accessTypes: ['write'], canPersist: false }
    : { dataId: null, description: 'Only a variable or a property of the recording can be watched.' };
}
