import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { classifyFailure } from '../db/failures';
import type { Session } from '../db/session';
import { RequestError } from '../domain/errors';
import { Batcher } from '../runtime/batcher';
import { isOverdue } from './overdue';
import type { Ask, Relation } from './relation';

/** Whoever a request reads for. */
export interface Reader {
  /** Reads with the same id take turns, and share one allowance in a batch. */
  id: string;
  /** Hears of each statement's results, and of its share of the time. A RequestError from it ends the load. */
  charge(ms: number, results: readonly unknown[]): void;
}

/** As DataLoader takes them: one for each key, in order. */
export type Results<Value> = (Value | Error)[];

/** What one request wants of one relation at one moment. */
interface Load<Key, Value> {
  reader: Reader;
  asks: Ask<Key>[];
  weight: number;
  settled: boolean;
  resolve(results: Results<Value>): void;
  reject(error: unknown): void;
}

/** Weights are estimated rows (`Relation.weigh`). A load that is heavier than LOAD_SHARE is read alone. */
const BATCH_WEIGHT = 2000;
const LOAD_SHARE = 100;
const LOADS_PER_READER = 4;
const MAX_REST_MS = 200;
const QUEUE = {
  maxWaiting: 20_000,
  maxWaitMs: 10_000,
  // The read may be for the payload of a mutation that has committed, so this must not say that nothing was changed.
  busyMessage: 'The server is too busy to read this. Try again shortly.',
};

type Turns = Batcher<() => Promise<void>, void>;

/** Where loads that run alone queue, whatever their relation: one statement at a time for each reader. */
export function createTurns(concurrency: number): Turns {
  const run = (tasks: (() => Promise<void>)[]): Promise<void[]> => Promise.all(tasks.map((task) => task()));
  return new Batcher({ run, capacity: 1, concurrency, ...QUEUE });
}

/**
 * Reads one relation for all requests, and caches nothing.
 *
 * A load only ever joins a statement that has not been sent, so a read that starts after a commit sees it. When a
 * shared statement fails or is overdue, each of its loads is read again alone, so that only the load at fault is slow
 * or fails.
 */
export class RelationBatcher<Key, Value> {
  /**
   * Readers whose last statement was overdue. They stay out of shared statements until one of their own is quick again.
   */
  private readonly slowReaders = new LRUCache<string, true>({ max: 1000 });
  private loads = 0;
  private readonly together = new Batcher<Load<Key, Value>, void>({
    run: (loads) => this.readTogether(loads).then(() => loads.map(() => undefined)),
    capacity: BATCH_WEIGHT,
    weigh: ({ weight }) => Math.max(weight, 10),
    concurrency: 2,
    ...QUEUE,
  });

  constructor(
    private readonly relation: Relation<Key, Value>,
    private readonly open: () => Session,
    private readonly turns: Turns,
  ) {}

  load(reader: Reader, asks: Ask<Key>[]): Promise<Results<Value>> {
    return new Promise((resolve, reject) => {
      const weight = asks.reduce((sum, { key }) => sum + (this.relation.weigh?.(key) ?? 1), 0);
      const load = { reader, asks, weight, settled: false, resolve, reject };
      const scans = this.countScans(asks);
      if (weight > LOAD_SHARE || scans > 1 || this.slowReaders.has(reader.id))
        return void this.readAlone(load);
      // A batcher runs one load at a time for each of its keys, which bounds what one reader has in flight.
      const place = scans > 0 ? 0 : this.loads++ % LOADS_PER_READER;
      this.together.submit(`${place} ${reader.id}`, load).catch(reject);
    });
  }

  /** Resolves as soon as the batch's slot may be used again, which can be before its loads are settled. */
  private async readTogether(loads: Load<Key, Value>[]): Promise<void> {
    const start = performance.now();
    const separate = (): void => loads.forEach((load) => void this.readAlone(load));
    let overdue = false;
    let separated = false;
    const shared = this.relation
      .find(
        this.open(),
        loads.flatMap((load) => load.asks),
      )
      .then(
        (values) => {
          // An overdue statement is not charged: the load that made it slow pays when it is read alone.
          const ms = separated ? 0 : (performance.now() - start) / loads.length;
          let next = 0;
          for (const load of loads) answer(load, values.slice(next, (next += load.asks.length)), ms);
        },
        (error: unknown) => {
          const hopeless = classifyFailure(error) === 'unreachable' || (overdue && classifyFailure(error));
          if (hopeless) for (const load of loads) fail(load, error);
          else if (!separated) separate();
        },
      );
    overdue = await isOverdue(shared);
    if (!overdue) return;
    // Each load takes whichever answer comes first.
    separated = loads.length > 1;
    if (separated) separate();
    else for (const { reader } of loads) this.slowReaders.set(reader.id, true);
  }

  /** A statement that fails is tried again with fewer keys, until the key at fault has the error to itself. */
  private async readAlone(load: Load<Key, Value>): Promise<void> {
    const { asks } = load;
    const results: Results<Value> = [];
    for (let most = asks.length; results.length < asks.length && !load.settled;) {
      const slice = this.fitting(asks.slice(results.length, results.length + most));
      try {
        results.push(...(await this.takeTurn(load, slice)));
      } catch (error) {
        if (error instanceof RequestError || classifyFailure(error)) fail(load, error);
        else if (slice.length === 1)
          results.push(error instanceof Error ? error : new Error('', { cause: error }));
        else most = Math.ceil(slice.length / 4);
      }
    }
    if (load.settled) return;
    load.settled = true;
    load.resolve(results);
  }

  private takeTurn(load: Load<Key, Value>, asks: Ask<Key>[]): Promise<Value[]> {
    const { reader } = load;
    return new Promise((resolve, reject) => {
      const read = async (): Promise<void> => {
        if (load.settled) return resolve([]);
        reader.charge(0, []);
        const start = performance.now();
        const session = this.open();
        const values = this.readFor(reader, session, asks);
        resolve(values);
        await values.catch(() => undefined);
        // One who scans, or who holds up this thread, must leave as much time to the others.
        const ms = performance.now() - start;
        if (ms > 10 && (!session.dialect.isRemote || this.countScans(asks) > 0))
          await sleep(Math.min(ms, MAX_REST_MS));
      };
      this.turns.submit(reader.id, read).catch(reject);
    });
  }

  private async readFor(reader: Reader, session: Session, asks: Ask<Key>[]): Promise<Value[]> {
    const start = performance.now();
    const statement = this.relation.find(session, asks);
    if (await isOverdue(statement)) this.slowReaders.set(reader.id, true);
    else this.slowReaders.delete(reader.id);
    const values = await statement;
    reader.charge(performance.now() - start, values);
    return values;
  }

  private countScans(asks: Ask<Key>[]): number {
    return asks.reduce((count, { key }) => count + Number(this.relation.scans?.(key) !== undefined), 0);
  }

  /** The asks before the first that would overfill a statement, or scan the same rows as an earlier one. */
  private fitting(asks: Ask<Key>[]): Ask<Key>[] {
    const seen = new Set<string>();
    let weight = 0;
    const end = asks.findIndex(({ key }, index) => {
      weight += this.relation.weigh?.(key) ?? 1;
      if (index > 0 && weight > BATCH_WEIGHT) return true;
      const rows = this.relation.scans?.(key);
      return rows !== undefined && seen.size === seen.add(rows).size;
    });
    return end === -1 ? asks : asks.slice(0, end);
  }
}

function answer<Key, Value>(load: Load<Key, Value>, values: Value[], ms: number): void {
  if (load.settled) return;
  try {
    load.reader.charge(ms, values);
    load.settled = true;
    load.resolve(values);
  } catch (error) {
    fail(load, error);
  }
}

function fail<Key, Value>(load: Load<Key, Value>, error: unknown): void {
  load.settled = true;
  load.reject(error);
}
