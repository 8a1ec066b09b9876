import { setTimeout as sleep } from 'node:timers/promises';
import { createSourceEventStream, type ExecutionArgs, type ExecutionResult, locatedError } from 'graphql';
import { RequestError } from '../../domain/errors';
import type { Gateway, MeteredContext } from '../gateway';
import { EXECUTION_OPTIONS } from '../limits/limits';
import { Meter } from '../limits/meter';
import { Ticket } from '../limits/ticket';
import type { UserQuota } from '../limits/user-quota';

const ENDED = { done: true, value: undefined } as const;

/** Like graphql-js's `subscribe`, but the subscription counts against its user, and each event is a request of theirs. */
export async function subscribeMetered(
  gateway: Gateway,
  quota: UserQuota,
  args: ExecutionArgs,
): Promise<AsyncIterable<ExecutionResult> | ExecutionResult> {
  const { requestId, actor, meter } = args.contextValue as MeteredContext;
  meter.ticket.close();
  let giveBack: () => void;
  try {
    giveBack = quota.take(actor);
  } catch (error) {
    // graphql-ws sends what an iterator throws as the operation's error, which is how a client hears of a refusal.
    return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error as Error) }) };
  }
  const contextValue = gateway.createContext(requestId, actor);
  const source = await createSourceEventStream({ ...args, contextValue, options: EXECUTION_OPTIONS });
  if (Symbol.asyncIterator in source)
    return new Results(gateway, args, source[Symbol.asyncIterator](), giveBack);
  giveBack();
  return source;
}

/** It is no async generator, because a generator that is waiting for its next event cannot be ended. */
class Results implements AsyncIterableIterator<ExecutionResult> {
  private ended = false;
  /**
   * Once the subscription counts as large, each event waits for the caller's other large requests before it reads
   * anything.
   */
  private large = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly args: ExecutionArgs,
    private readonly events: AsyncIterator<unknown>,
    private readonly onEnd: () => void,
  ) {}

  async next(): Promise<IteratorResult<ExecutionResult>> {
    const event = await this.events.next().catch(async (error: unknown) => {
      await this.return();
      throw error;
    });
    // An event that is refused is put off, as its subscriber could not ask for it again.
    while (!event.done && !this.ended) {
      const value = await this.answer(event.value);
      const cause = value.errors?.[0]?.originalError;
      if (cause instanceof RequestError && cause.code === 'RATE_LIMITED')
        await sleep(Number(cause.details.retryAfterMs), undefined, { ref: false });
      else if (!this.ended) return { done: false, value };
    }
    return this.return();
  }

  async return(): Promise<typeof ENDED> {
    this.ended = true;
    this.onEnd();
    await this.events.return?.();
    return ENDED;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async answer(event: unknown): Promise<ExecutionResult> {
    const { gateway, args } = this;
    const { requestId, actor } = args.contextValue as MeteredContext;
    const ticket = new Ticket(gateway.callers.of(actor));
    try {
      await ticket.enter();
      if (this.large) await ticket.beforeLargeStep();
      if (this.ended) return {};
      const contextValue = gateway.createMeteredContext(requestId, actor, new Meter(ticket));
      return await contextValue.meter.execute({ ...args, rootValue: event, contextValue });
    } catch (error) {
      return { errors: [locatedError(error, undefined)] };
    } finally {
      this.large = ticket.isLarge;
      ticket.close();
    }
  }
}
