/** A subscriber this far behind has repeats of a type merged. It loses nothing by it, as each change is read afresh. */
const MERGE_FROM = 32;

export interface Change {
  type: string;
}

interface Hooks {
  /** Runs just before the subscriber is given a change. An error that it returns ends the stream instead. */
  beforeEach(): Promise<Error | undefined>;
  onEnd(): void;
}

/**
 * One subscriber's changes. It is no async generator, because a generator that is waiting for its next value cannot be
 * ended, and would stay in memory after its client has gone.
 */
export class ChangeStream implements AsyncIterableIterator<Change> {
  private readonly waiting: string[] = [];
  private wake?: () => void;
  private ended = false;
  private failure?: Error;

  constructor(private readonly hooks: Hooks) {}

  push(type: string): void {
    if (this.waiting.length < MERGE_FROM || !this.waiting.includes(type)) this.waiting.push(type);
    this.wake?.();
  }

  /** With a failure, that is what the subscriber hears next. */
  end(failure?: Error): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = failure;
    this.hooks.onEnd();
    this.wake?.();
  }

  async next(): Promise<IteratorResult<Change>> {
    if (!this.ended && this.waiting.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
    const type = this.waiting.shift();
    const failure = this.ended ? undefined : await this.hooks.beforeEach();
    if (failure) this.end(failure);
    if (this.failure) throw this.failure;
    return this.ended || type === undefined
      ? { done: true, value: undefined }
      : { done: false, value: { type } };
  }

  return(): Promise<IteratorResult<Change>> {
    this.end();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
