import { setTimeout as sleep } from 'node:timers/promises';
import { createSourceEventStream, type ExecutionArgs, type ExecutionResult, locatedError } from 'graphql';
import type { Gateway, MeteredContext } from '../gateway';
import { Meter } from '../limits/meter';
import { Ticket } from '../limits/ticket';
import type { UserQuota } from '../limits/user-quota';

const ENDED = { done: true, value: undefined } as const;

/** Like graphql-js's `subscribe`, but the subscription counts against its user, and each event is a request of theirs. */
export async function subscribeMetered(
  gateway: Gateway,
  quota: UserQuota,
  args: ExecutionArgs,
): Promise<AsyncIterableIterator<ExecutionResult> | ExecutionResult> {
  const { requestId, actor, meter } = args.contextValue as MeteredContext;
  let giveBack: () => void;
  try {
    giveBack = quota.take(actor);
  } catch (error) {
    // graphql-ws sends what an iterator throws as the operation's error, which is how a client hears of a refusal.
    return resultsOf(
      { next: () => Promise.reject(error as Error) },
      () => Promise.resolve({}),
      () => undefined,
    );
  } finally {
    meter.ticket.close();
  }

  const source = await createSourceEventStream({
    ...args,
    contextValue: gateway.createContext(requestId, actor),
  });
  if (!(Symbol.asyncIterator in source)) {
    giveBack();
    return source;
  }

  async function answer(event: unknown, ended: () => boolean): Promise<ExecutionResult> {
    const caller = gateway.callers.of(actor);
    // The change is put off and not refused, as its subscriber could not ask for it again.
    while (caller.budget.waitMs > 0 && !ended()) await sleep(caller.budget.waitMs, undefined, { ref: false });
    if (ended()) return {};
    const ticket = new Ticket(caller);
    try {
      await ticket.enter();
      const contextValue = gateway.createMeteredContext(requestId, actor, new Meter(ticket));
      return await contextValue.meter.execute({ ...args, rootValue: event, contextValue });
    } catch (error) {
      return { errors: [locatedError(error, undefined)] };
    } finally {
      ticket.close();
    }
  }
  return resultsOf(source[Symbol.asyncIterator](), answer, giveBack);
}

/** It is no async generator, because a generator that is waiting for its next event cannot be ended. */
function resultsOf(
  events: AsyncIterator<unknown>,
  answer: (event: unknown, ended: () => boolean) => Promise<ExecutionResult>,
  onEnd: () => void,
): AsyncIterableIterator<ExecutionResult> {
  let ended = false;
  const end = async (): Promise<typeof ENDED> => {
    ended = true;
    onEnd();
    await events.return?.();
    return ENDED;
  };
  return {
    async next() {
      const event = await events.next().catch(async (error: unknown) => {
        await end();
        throw error;
      });
      const value = event.done ? undefined : await answer(event.value, () => ended);
      return value && !ended ? { done: false, value } : end();
    },
    return: end,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
