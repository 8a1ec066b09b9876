import { type RequestError, unavailable } from '../domain/errors';

export interface BatcherOptions<Request, Result> {
  /** Answers every request, in order. If it rejects, so does each request of the batch. */
  run(requests: Request[]): Promise<Result[]>;
  /** A batch closes once its requests weigh this much. */
  capacity: number;
  /** One each, by default. */
  weigh?(request: Request): number;
  /** How many batches may run at once. */
  concurrency: number;
  /**
   * Beside running batches, another starts only once half as many requests are waiting as are running, or after this
   * long. Otherwise the first request to follow a large batch takes a slot, and all of a batch's cost, for itself.
   */
  gatherMs?: number;
  /** Requests past this many, or still waiting after this long, get UNAVAILABLE and never run. */
  maxWaiting: number;
  maxWaitMs: number;
  /** What they are told. By default, that nothing was changed. */
  busyMessage?: string;
}

interface Waiter<Request, Result> {
  request: Request;
  deadline: number;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

const BUSY = 'The server is busy, and nothing was changed. Try again shortly.';

/**
 * DataLoader's idea, applied to writes. A request that finds a free slot starts at the end of this turn of the event
 * loop, unless `gatherMs` holds it back, and those that arrive while every slot is taken form the next batch. So batches
 * grow with load, and a lone request waits for nothing.
 *
 * Requests with the same key never run together, in one batch or in two. They take turns in order of arrival,
 * which spares `run` from reasoning about two requests that touch the same rows, and keeps one busy key from
 * crowding out the others.
 */
export class Batcher<Request, Result> {
  private readonly queues = new Map<string, Waiter<Request, Result>[]>();
  private readonly runningKeys = new Set<string>();
  private waiting = 0;
  private runningBatches = 0;
  private scheduled = false;
  private gatherer?: NodeJS.Timeout;
  private shedder?: NodeJS.Timeout;

  constructor(private readonly options: BatcherOptions<Request, Result>) {}

  submit(key: string, request: Request): Promise<Result> {
    const queue = this.queues.get(key) ?? [];
    // One key may fill a tenth of the room at most, so that a stuck key cannot shut the others out.
    if (this.waiting >= this.options.maxWaiting || queue.length * 10 >= this.options.maxWaiting) {
      return Promise.reject(this.busy());
    }
    return new Promise((resolve, reject) => {
      queue.push({ request, deadline: performance.now() + this.options.maxWaitMs, resolve, reject });
      this.queues.set(key, queue);
      this.waiting++;
      this.shedLater();
      this.schedule();
    });
  }

  isRunning(key: string): boolean {
    return this.runningKeys.has(key);
  }

  private busy(): RequestError {
    return unavailable(this.options.busyMessage ?? BUSY);
  }

  private schedule(): void {
    if (this.scheduled || this.waiting === 0 || this.runningBatches >= this.options.concurrency) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      const { gatherMs } = this.options;
      if (!gatherMs || this.waiting * 2 >= this.runningKeys.size) this.startBatches();
      else this.gatherer ??= setTimeout(() => this.startBatches(), gatherMs);
    });
  }

  private startBatches(): void {
    clearTimeout(this.gatherer);
    this.gatherer = undefined;
    while (this.runningBatches < this.options.concurrency) {
      const batch = this.takeBatch();
      if (batch.size === 0) break;
      void this.runBatch(batch);
    }
  }

  private takeBatch(): Map<string, Waiter<Request, Result>> {
    const batch = new Map<string, Waiter<Request, Result>>();
    const now = performance.now();
    let weight = 0;
    for (const [key, queue] of this.queues) {
      if (weight >= this.options.capacity) break;
      if (this.runningKeys.has(key)) continue;
      this.shedOverdue(queue, now);
      const waiter = queue.shift();
      // Putting the key back at the end makes the keys take turns.
      this.queues.delete(key);
      if (queue.length > 0) this.queues.set(key, queue);
      if (!waiter) continue;
      this.waiting--;
      this.runningKeys.add(key);
      batch.set(key, waiter);
      weight += this.options.weigh?.(waiter.request) ?? 1;
    }
    return batch;
  }

  /** Deadlines hold even while every batch hangs. */
  private shedLater(): void {
    this.shedder ??= setTimeout(() => {
      this.shedder = undefined;
      for (const [key, queue] of this.queues) {
        this.shedOverdue(queue, performance.now());
        if (queue.length === 0) this.queues.delete(key);
      }
      if (this.waiting > 0) this.shedLater();
    }, this.options.maxWaitMs / 10).unref();
  }

  private shedOverdue(queue: Waiter<Request, Result>[], now: number): void {
    while (queue[0] && queue[0].deadline < now) {
      this.waiting--;
      queue.shift()?.reject(this.busy());
    }
  }

  private async runBatch(batch: Map<string, Waiter<Request, Result>>): Promise<void> {
    const waiters = [...batch.values()];
    this.runningBatches++;
    try {
      const results = await this.options.run(waiters.map((waiter) => waiter.request));
      if (results.length !== waiters.length) {
        throw new Error(`Expected ${waiters.length} results, one a request, but got ${results.length}.`);
      }
      waiters.forEach((waiter, index) => waiter.resolve(results[index] as Result));
    } catch (error) {
      for (const waiter of waiters) waiter.reject(error);
    } finally {
      this.runningBatches--;
      for (const key of batch.keys()) this.runningKeys.delete(key);
      this.schedule();
    }
  }
}
