/** One wallet as single points, each with its own date. It knows nothing of lots, totals or workers. */

export interface Point {
  /** Infinity for never. */
  lapsesAt: number;
  hold?: Hold;
}

export interface Hold {
  purse: Purse;
  amount: number;
  timeout: number;
  status: string;
}

export interface Entry {
  purse: Purse;
  kind: string;
  amount: number;
  /** What a spend took and has not had refunded, in the order that it took them. */
  unrefunded?: Point[];
}

const soonestFirst = (a: Point, b: Point) => (a.lapsesAt === b.lapsesAt ? 0 : a.lapsesAt - b.lapsesAt);

export class Purse {
  readonly entries: Entry[] = [];
  readonly holds: Hold[] = [];
  points: Point[] = [];
  /** Those that no reversal has counted yet. */
  private lapsed: Point[] = [];

  /** `journal` has the entries of all purses. */
  constructor(
    readonly user: number,
    readonly currency: string,
    private readonly journal: Entry[],
  ) {}

  /** What a debit would take, in the order that it would. */
  get free() {
    return this.points.filter((point) => !point.hold).sort(soonestFirst);
  }

  credit(kind: string, points: Point[]) {
    this.points.push(...points);
    this.post(kind, points.length);
  }

  debit(kind: string, points: Point[]) {
    this.points = this.points.filter((point) => !points.includes(point));
    return this.post(kind, -points.length);
  }

  hold(amount: number, timeout: number) {
    const hold = { purse: this, amount, timeout, status: 'ACTIVE' };
    for (const point of this.free.slice(0, amount)) point.hold = hold;
    this.holds.push(hold);
    return hold;
  }

  /** Returns the points that it had held. */
  end(hold: Hold, status: string) {
    hold.status = status;
    const points = this.points.filter((point) => point.hold === hold).sort(soonestFirst);
    for (const point of points) point.hold = undefined;
    return points;
  }

  /** Returns how many lapsed. */
  lapse(now: number) {
    const gone = this.free.filter((point) => point.lapsesAt <= now);
    for (const date of new Set(gone.map((point) => point.lapsesAt))) {
      this.debit(
        'EXPIRY',
        gone.filter((point) => point.lapsesAt === date),
      );
    }
    this.lapsed.push(...gone);
    return gone.length;
  }

  /** Lives through each instant up to `now` at which something happens. */
  passTime(now: number) {
    const instants = [
      ...this.points.map((point) => point.lapsesAt),
      ...this.holds.map((hold) => hold.timeout),
    ];
    for (const instant of new Set(instants.filter((each) => each <= now).sort((a, b) => a - b))) {
      for (const hold of this.holds)
        if (hold.status === 'ACTIVE' && hold.timeout <= instant) this.end(hold, 'EXPIRED');
      this.lapse(instant);
    }
  }

  /** Counts lapsed points with the reward's date, and then takes live ones, those with that date first. */
  takeBack(amount: number, lapsesAt: number) {
    const isOwn = (point: Point) => point.lapsesAt === lapsesAt;
    const counted = this.lapsed.filter(isOwn).slice(0, amount);
    this.lapsed = this.lapsed.filter((point) => !counted.includes(point));
    const inTurn = [...this.free.filter(isOwn), ...this.free.filter((point) => !isOwn(point))];
    const taken = inTurn.slice(0, amount - counted.length);
    if (taken.length > 0) this.debit('REVERSAL', taken);
    return {
      recovered: taken.length,
      lapsed: counted.length,
      shortfall: amount - taken.length - counted.length,
    };
  }

  /** Pairs of a date and how many points have it. */
  expiring(now: number) {
    const dates = this.points.toSorted(soonestFirst).map((point) => point.lapsesAt);
    return [...new Set(dates)]
      .filter((date) => date > now && date < Infinity)
      .map((date) => [date, dates.filter((each) => each === date).length]);
  }

  private post(kind: string, amount: number) {
    const entry: Entry = { purse: this, kind, amount };
    this.entries.push(entry);
    this.journal.push(entry);
    return entry;
  }
}
