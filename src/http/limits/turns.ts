import { GiveWay } from './arrivals';

/** A turn that took longer is followed by a rest of half its length. */
const LONG_TURN_MS = 2;

interface Waiter {
  resume(): void;
  work: number;
  payer: { ms: number };
}

/**
 * Cuts one caller's work into slices, one for each turn of the event loop. Work is measured in plain fields, not by
 * the clock, so that the same request is always cut in the same places.
 */
export class Turns {
  /** What is left of the current slice. Whoever works takes from it, and waits once it is used up. */
  room: number;
  /** Served last in, first out. That finishes one list before it opens the next, so that few objects wait at a time. */
  private readonly waiting: Waiter[] = [];
  private readonly giveWay = new GiveWay();
  private scheduled = false;
  private restUntil = 0;

  constructor(
    readonly slice: number,
    private readonly rests: boolean,
  ) {
    this.room = slice;
  }

  /** Resolves in a later turn, takes `work` from its slice, and adds the turn's time to the payer's. */
  wait(payer: { ms: number }, work: number): Promise<void> {
    if (!this.scheduled) this.schedule();
    return new Promise((resume) => this.waiting.push({ resume, work, payer }));
  }

  /** Ends a payer's wait out of turn. While others keep coming it might never be served, nor its memory freed. */
  dismiss(payer: { ms: number }): void {
    const index = this.waiting.findIndex((waiter) => waiter.payer === payer);
    if (index >= 0) this.waiting.splice(index, 1)[0]?.resume();
  }

  refill(): void {
    this.room = this.slice;
  }

  private schedule(): void {
    this.scheduled = true;
    const rest = this.restUntil - performance.now();
    if (rest > 0) return void setTimeout(() => this.schedule(), rest);

    let start = 0;
    let payer: Waiter['payer'] | undefined;
    setImmediate(() => {
      start = performance.now();
      if (this.giveWay.isDue()) return;
      payer = this.waiting.at(-1)?.payer;
      void this.runSlice();
    });
    // Node runs every promise callback between two immediates, so this one sees the time of all that the slice set off.
    setImmediate(() => {
      const end = performance.now();
      if (payer) payer.ms += end - start;
      // Another caller's request needs several turns, and Node accepts only one connection in each. Resting after a
      // long turn leaves them some short ones.
      if (this.rests && end - start > LONG_TURN_MS) this.restUntil = end + (end - start) / 2;
      this.scheduled = false;
      if (this.waiting.length > 0) this.schedule();
    });
  }

  private async runSlice(): Promise<void> {
    this.refill();
    while (this.room > 0) {
      const waiter = this.waiting.pop();
      if (!waiter) return;
      this.room -= waiter.work;
      waiter.resume();
      // Lets the waiter run and use up its part of the slice, before the next one is woken.
      await Promise.resolve();
    }
  }
}
