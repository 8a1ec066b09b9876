import type { RequestError } from '../../domain/errors';
import type { Caller } from './caller';
import { collectIfGrown } from './garbage';
import { starts } from './starts';

/**
 * This much of a large request's time is not charged. A page of history is large, yet light enough to be read as fast
 * as it comes.
 */
const FREE_MS = 10;

/** One request's place among its caller's others, from its arrival to its answer. */
export class Ticket {
  /** The server's time that it has used. */
  ms = 0;
  /** Whether it has been let in, to be answered in its caller's share. */
  entered = false;
  /** Small requests are free whatever the clock says, so that a slow database gets no ordinary client refused. */
  private billed = false;
  private large?: Promise<void> | 'taken';
  private running = false;

  constructor(readonly caller: Caller) {}

  /**
   * Waits until few enough of the caller's other requests are running, and then for a turn with room. Call `close` even
   * if it throws.
   */
  async enter(): Promise<void> {
    const { caller } = this;
    caller.arrive();
    const queued = caller.running.take();
    if (queued) await queued;
    const crowded = starts.take();
    if (crowded) await crowded;
    this.entered = this.running = true;
  }

  /** Callers with no token share a budget, so their small requests, such as a health check, are let through. */
  checkBudget(): void {
    const refusal = this.caller.kind === 'anonymous' ? undefined : this.caller.budget.refusal;
    if (refusal) throw refusal;
  }

  bill(): void {
    this.billed = true;
  }

  get isLarge(): boolean {
    return this.large !== undefined;
  }

  /** What the request must wait for, if the caller's earlier large requests are still running. */
  get queued(): Promise<void> | undefined {
    return this.large === 'taken' ? undefined : this.large;
  }

  /** Marks the request as large. `refuse` is called if the budget is used up by the time that it may go on. */
  enlarge(refuse: (refusal: RequestError) => void): void {
    if (this.large || !this.running) return;
    const begin = (): void => {
      this.large = 'taken';
      const { refusal } = this.caller.budget;
      if (refusal) refuse(refusal);
      else this.bill();
    };
    const queued = this.caller.large.take();
    if (queued) this.large = queued.then(begin);
    else begin();
  }

  /** Comes before a long step that cannot be cut into slices, such as parsing a large text. */
  async beforeLargeStep(): Promise<void> {
    let refusal: RequestError | undefined;
    this.enlarge((found) => (refusal = found));
    await this.queued;
    if (refusal) throw refusal;
    await this.wholeTurn();
  }

  wholeTurn(): Promise<void> {
    return this.caller.turns.wait(this, this.caller.turns.slice);
  }

  /** A write can wait seconds for a lock, so meanwhile its place goes to the caller's next request. */
  standAside<Value>(write: PromiseLike<Value>): Promise<Value> {
    const { running } = this.caller;
    setImmediate(() => running.giveBack());
    return Promise.resolve(write).finally(() => running.squeezeIn());
  }

  /** Its places are freed in the next turn, so that one turn never starts more requests than there are places. */
  close(): void {
    if (this.running) setImmediate(() => this.settle());
    this.running = false;
  }

  private settle(): void {
    const { caller, queued } = this;
    if (queued) return void queued.then(() => this.settle());
    if (this.billed && this.ms > FREE_MS) {
      caller.budget.spend(this.ms - FREE_MS);
      if (caller.kind !== 'trusted') collectIfGrown();
    }
    if (this.large) caller.large.giveBack();
    caller.running.giveBack();
    caller.leave();
  }
}
