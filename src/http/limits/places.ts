/** A number of places, handed out in the order asked for. */
export class Places {
  private readonly queue: (() => void)[] = [];
  private used = 0;

  constructor(private readonly count: number) {}

  /** Returns nothing to wait for if a place is free. */
  take(): Promise<void> | undefined {
    if (this.used >= this.count) return new Promise((resolve) => this.queue.push(resolve));
    this.used++;
    return undefined;
  }

  /** Takes one at once, even if that is one too many. */
  squeezeIn(): void {
    this.used++;
  }

  giveBack(): void {
    const next = this.used > this.count ? undefined : this.queue.shift();
    if (next) next();
    else this.used--;
  }
}
