import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type GraphQLError,
  type GraphQLResolveInfo,
  locatedError,
  responsePathAsArray,
} from 'graphql';
import { RequestError } from '../../domain/errors';
import { EXECUTION_OPTIONS } from './limits';
import { jsonBytes, memoryBytes } from './sizes';
import { Tally, tooMuch } from './tally';
import type { Ticket } from './ticket';

/** How much of a slice each of these uses up, where one plain field uses 1. */
const WORK = { waiter: 1, promise: 5, error: 20, byte: 1 / 64 };
/** A mutation's payload loses its nullable objects from this share of a limit on, to leave room for the rest of it. */
const TRIM_FROM = 0.9;
/** The bytes of an error besides its message and path: for its keys and code, and for each of its locations. */
const ERROR_BYTES = { own: 100, location: 32 };
const ANSWERED = new RequestError('UNAVAILABLE', 'The request has been answered.');

/** What the meter needs to know of a field of the schema. */
export interface MeteredField {
  resolve(source: unknown, args: unknown, context: unknown, info: GraphQLResolveInfo): unknown;
  holds: 'scalar' | 'object' | 'objects';
  nullable: boolean;
  isMutation: boolean;
  /** How many lists it counts as, if it has to be loaded. */
  lists: number;
}

type Info = GraphQLResolveInfo;

/**
 * Runs one execution. It counts what is produced, hands objects to the executor only while the caller's slice has
 * room, and cuts off what is left once a limit is passed.
 */
export class Meter {
  private readonly tally = new Tally();
  private phase: 'whole' | 'trimmed' | 'stopped' = 'whole';
  private refusal?: RequestError;
  /** The one error of all that is cut off. It has a path, so graphql-js makes no copy for each field. */
  private cutOff?: GraphQLError;
  /**
   * The nullable objects inside payloads, kept once a mutation has begun. An error within one nulls it and not the
   * payload.
   */
  private nullables?: WeakSet<Info['path']>;

  constructor(readonly ticket: Ticket) {}

  async execute(args: ExecutionArgs): Promise<ExecutionResult> {
    const result = await execute({ ...args, options: EXECUTION_OPTIONS });
    const { refusal } = this;
    // After an error in a non-null field, its siblings would run on though nobody waits for them.
    this.stop(ANSWERED);
    if (refusal && !this.nullables) return { errors: [locatedError(refusal, undefined)] };
    // Writing the answer out is one long step.
    if (this.ticket.isLarge) await this.ticket.wholeTurn();
    return result.errors ? { ...result, errors: [...new Set(result.errors)] } : result;
  }

  /** Stands in for every field's resolver. For a plain scalar it makes no promise and no closure. */
  resolve(field: MeteredField, source: unknown, args: unknown, context: unknown, info: Info): unknown {
    if (this.phase !== 'whole') {
      if (field.isMutation) return Promise.reject(this.notRun());
      if (this.cuts(info)) return this.cut(info);
    }
    const { queued, caller } = this.ticket;
    // Objects that arrive together are all handed over before any takes its room, so their fields may have to wait.
    if (queued || caller.turns.room < -caller.turns.slice)
      return this.resolveLater(field, source, args, context, info);
    if (field.isMutation) this.nullables ??= new WeakSet();
    else if (field.nullable && field.holds !== 'scalar') this.nullables?.add(info.path);
    this.tally.fields++;
    this.count(1, (info.path.key as string).length + '"":,'.length);

    let value: unknown;
    try {
      value = field.resolve(source, args, context, info);
    } catch (error) {
      return this.fail(error, info);
    }
    return isPromise(value) ? this.produceLater(field, value, info) : this.produce(field, value, info);
  }

  /** Takes in what a loader has read. It throws to end the load. */
  read(ms: number, results: readonly unknown[]): void {
    this.ticket.ms += ms;
    if (this.ticket.caller.kind !== 'trusted') this.tally.readBytes += memoryBytes(results);
    this.count(0, 0);
    if (this.refusal && this.phase === 'stopped') throw this.refusal;
  }

  private resolveLater(...call: Parameters<Meter['resolve']>): Promise<unknown> {
    return this.wait().then(() => this.resolve(...call));
  }

  private produceLater(field: MeteredField, value: PromiseLike<unknown>, info: Info): PromiseLike<unknown> {
    this.tally.lists += field.lists;
    this.count(WORK.promise, 0);
    return (field.isMutation ? this.ticket.standAside(value) : value).then(
      (resolved) => this.produce(field, resolved, info),
      (error: unknown) => this.fail(error, info),
    );
  }

  private produce({ holds, isMutation }: MeteredField, value: unknown, info: Info): unknown {
    if (holds === 'scalar' || value == null) {
      this.count(0, jsonBytes(value));
      return value;
    }
    this.count(0, '{}'.length);
    // A payload is always handed over, so that an error can only be within it, which says that the mutation ran.
    if (isMutation) return value;
    if (holds === 'object') return this.handOver(value, info);
    const items = value as unknown[];
    if (!items.some(isPromise)) return this.handOver(this.each(items, info), info);
    // Each promise in the list needs a handler at once: an unhandled rejection would end the process.
    return items.map((item) =>
      Promise.resolve(item).then(
        (object) => this.handOver(object, info),
        (error: unknown) => this.fail(error, info),
      ),
    );
  }

  /** The executor completes an item before it pulls the next, so each one sees how much room is left. */
  private *each(items: unknown[], info: Info): Iterable<unknown> {
    for (const item of items) {
      this.tally.answerBytes += '{}'.length;
      yield this.handOver(item, info);
    }
  }

  private handOver(value: unknown, info: Info): unknown {
    if (this.phase !== 'whole' && this.cuts(info)) return this.cut(info);
    const { ticket } = this;
    return ticket.caller.turns.room > 0 && !ticket.queued ? value : this.handOverLater(value, info);
  }

  private handOverLater(value: unknown, info: Info): Promise<unknown> {
    return this.wait().then(() => (this.phase !== 'whole' && this.cuts(info) ? this.cut(info) : value));
  }

  private wait(): Promise<void> {
    const { ticket } = this;
    return ticket.queued?.then(() => this.wait()) ?? ticket.caller.turns.wait(ticket, WORK.waiter);
  }

  /** It rejects and never throws: graphql-js abandons a list's pending items when a later item throws. */
  private fail(error: unknown, info: Info): Promise<never> {
    // A mutation's own error stays, as it says that the mutation did not run.
    if (this.phase === 'stopped' && info.path.prev) return this.cut(info);
    const own = error instanceof RequestError ? error.message : '';
    // graphql-js would have its stack written out, which is most of an error's cost, and which nobody reads.
    if (error instanceof RequestError && error.code !== 'UNAVAILABLE') error.stack = own;
    const bytes = own.length + jsonBytes(responsePathAsArray(info.path));
    this.tally.errors++;
    this.count(WORK.error, ERROR_BYTES.own + bytes + info.fieldNodes.length * ERROR_BYTES.location);
    return Promise.reject(error as Error);
  }

  private count(work: number, bytes: number): void {
    const { tally, ticket } = this;
    tally.answerBytes += bytes;
    ticket.caller.turns.room -= work + bytes * WORK.byte;
    if (!tally.isSmall && this.phase !== 'stopped') this.review();
  }

  private review(): void {
    const { tally, ticket, nullables } = this;
    // RATE_LIMITED means that nothing was applied, so a mutation that has begun goes on, and is paid for.
    if (!ticket.isLarge) ticket.enlarge((refusal) => (this.nullables ? ticket.bill() : this.stop(refusal)));
    const counted = tally.past(nullables && this.phase === 'whole' ? TRIM_FROM : 1);
    if (!counted) return;
    if (!nullables || this.phase === 'trimmed') return this.stop(tooMuch(counted));
    this.refusal = tooMuch(counted, 'The mutation has run, but part of its payload is left out. ');
    this.phase = 'trimmed';
  }

  private stop(refusal: RequestError): void {
    this.refusal ??= refusal;
    this.phase = 'stopped';
  }

  private cuts(info: Info): boolean {
    if (this.phase === 'stopped') return true;
    for (let path: Info['path'] | undefined = info.path; path; path = path.prev) {
      if (this.nullables?.has(path)) return true;
    }
    return false;
  }

  private cut(info: Info): Promise<never> {
    this.cutOff ??= locatedError(this.refusal, info.fieldNodes[0], responsePathAsArray(info.path));
    return Promise.reject(this.cutOff);
  }

  private notRun(): RequestError {
    const message = 'This mutation was not run, because the answer to an earlier one is too large.';
    return new RequestError('BAD_USER_INPUT', message, this.refusal?.details);
  }
}

function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}
