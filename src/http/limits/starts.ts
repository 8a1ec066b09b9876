import { GiveWay } from './arrivals';

export const STARTS_PER_TURN = 16;

/**
 * Lets requests start a few in each turn of the event loop, in the order that they came. That keeps turns short under a
 * crowd. Long ones would make a claim, whose every statement waits for a turn, several times as slow as a read. They
 * would also move all reads in step, so that the server and the database took turns at being idle.
 *
 * It counts starts and not requests that are running, so a slow database cannot shut anyone out.
 */
export class Starts {
  private readonly waiting: (() => void)[] = [];
  private readonly giveWay?: GiveWay;
  private room = STARTS_PER_TURN;
  private scheduled = false;

  /** What comes only once for each connection need not give way to new ones, and would pile up if it did. */
  constructor({ givesWay = true } = {}) {
    if (givesWay) this.giveWay = new GiveWay();
  }

  get waitingCount(): number {
    return this.waiting.length;
  }

  /** Returns nothing to wait for if this turn has room. */
  take(): Promise<void> | undefined {
    this.schedule();
    if (this.room === 0) return new Promise((resolve) => this.waiting.push(resolve));
    this.room--;
    return undefined;
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      const room = this.giveWay?.isDue() ? 0 : STARTS_PER_TURN;
      const started = this.waiting.splice(0, room);
      this.room = room - started.length;
      this.scheduled = false;
      if (this.room < STARTS_PER_TURN) this.schedule();
      for (const start of started) start();
    });
  }
}

/** All servers of a process share its event loop. */
export const starts = new Starts();
