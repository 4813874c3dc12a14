/**
 * Gets the target and the handler of a proxy. JavaScript cannot see them without running the proxy's traps, but V8's
 * inspector can. No port is opened for the inspector.
 */
import type { Runtime, Session } from 'node:inspector';
import inspector from 'node:inspector';
import { runInThisContext } from 'node:vm';

interface Parts {
  target: object;
  handler: object;
}

/** Objects are passed to and from the inspector as properties of this object. */
const exchange: Partial<Parts> & { proxy?: object } = {};
const objectGroup = 'jest-tether';
let connection: { session: Session; objectId?: string } | undefined;

/** Returns the proxy's target and handler, or undefined if the proxy was revoked. */
export function proxyParts(proxy: object): Parts | undefined {
  const { session, objectId } = (connection ??= connect());
  const call = (functionDeclaration: string, args: Runtime.CallArgument[] = []) =>
    post<Runtime.CallFunctionOnReturnType>(session, 'Runtime.callFunctionOn', {
      objectId,
      objectGroup,
      functionDeclaration,
      arguments: args,
    })?.result;
  Object.assign(exchange, { proxy, target: undefined, handler: undefined });
  const slots = post<Runtime.GetPropertiesReturnType>(session, 'Runtime.getProperties', {
    objectId: call('function () { return this.proxy; }')?.objectId,
    ownProperties: true,
  })?.internalProperties;
  call(
    'function (target, handler) { this.target = target; this.handler = handler; }',
    ['[[Target]]', '[[Handler]]'].map((slot) => ({
      objectId: slots?.find(({ name }) => name === slot)?.value?.objectId,
    })),
  );
  post(session, 'Runtime.releaseObjectGroup', { objectGroup });
  const { target, handler } = exchange;
  return target && handler ? { target, handler } : undefined;
}

function connect(): { session: Session; objectId?: string } {
  const session = new inspector.Session();
  session.connect();
  const [hostGlobal, name] = [runInThisContext('globalThis') as object, '__jestTetherExchange'];
  Reflect.set(hostGlobal, name, exchange);
  const found = post<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', { expression: name });
  Reflect.deleteProperty(hostGlobal, name);
  return { session, objectId: found?.result.objectId };
}

/** Sends a request to the inspector and returns the answer. A session within one thread answers synchronously. */
function post<Result>(session: Session, method: string, params: object): Result | undefined {
  let answer: Result | undefined;
  session.post(method, params, (_error, result) => (answer = result as Result | undefined));
  return answer;
}
