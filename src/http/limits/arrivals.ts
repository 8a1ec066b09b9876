/** How long work stands back, before it takes a turn whatever is arriving. */
export const GIVE_WAY_MS = 20;

/** All servers of a process share its event loop. */
let accepted = 0;

export function noteConnection(): void {
  accepted++;
}

/**
 * Node accepts only one connection in a turn of the event loop. Behind 500 of one caller's, with turns of 5 ms, another
 * user's would wait for seconds. So while connections are arriving, work that can wait lets empty turns go by.
 */
export class GiveWay {
  private seen = accepted;
  private until?: number;

  /** Ask once in a turn. Says whether to leave the work for the next. */
  isDue(): boolean {
    const arriving = this.seen !== accepted;
    this.seen = accepted;
    if (arriving && performance.now() < (this.until ??= performance.now() + GIVE_WAY_MS)) return true;
    this.until = undefined;
    return false;
  }
}
