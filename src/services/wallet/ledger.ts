import type { Config } from '../../config/config';
import type { Transaction } from '../../db/session';
import { systemActor } from '../../domain/actor';
import { newId } from '../../domain/ids';
import type { Stamp } from '../../entities/audited';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { LedgerEntryLot, Share } from '../../entities/wallet/lot.entity';
import { walletId } from '../../entities/wallet/wallet.entity';
import type { Account, WalletState } from '../../repositories/wallet/account.repository';
import { insertEntries, type NewEntry } from '../../repositories/wallet/ledger.repository';
import { changeLots, insertEntryLots, type LotChange } from '../../repositories/wallet/lot.repository';
import { saveWallets, type WalletChange } from '../../repositories/wallet/wallet.repository';
import { slices } from '../../runtime/slices';
import { type EventType, type NewEvent, recordEvents, summariseEntry } from '../events/outbox';
import { Lifetimes } from './lifetimes';
import { firstNoticeAt } from './notices';
import { pickShares, sumOf } from './shares';

/** Lapses and time-outs are recorded under this name, whoever's request found them due. */
export const EXPIRY_ACTOR = systemActor('expiry');

/** Keeps a statement well inside MySQL's packet, however many lots a wallet has. */
const ROWS_PER_STATEMENT = 5000;

/** One wallet of a locked account, and who is changing it. */
export interface Place {
  account: Account;
  currency: string;
  stamp: Stamp;
}

export interface Posting extends Place {
  kind: LedgerEntryKind;
  /** Negative for a debit. */
  amount: number;
  /** The points that enter or leave lots. The rest of the amount never lapses. */
  shares: Share[];
  description?: string | null;
  claimId?: string;
  sourceEntryId?: string;
  rewardId?: string;
}

/**
 * The only way that a wallet changes. It applies each change to the locked account at once, and `write` stores them all
 * in a fixed number of statements. Get one from `openLedger`, which first posts the lapses and time-outs that are due.
 *
 * The caller checks amounts with `balanceRefusal`. If it forgets to, a CHECK on the wallet fails the transaction.
 */
export class Ledger {
  readonly lifetimes: Lifetimes;
  private readonly entries: NewEntry[] = [];
  private readonly entryLots: LedgerEntryLot[] = [];
  private readonly lots = new Map<string, LotChange>();
  private readonly wallets = new Map<string, WalletChange>();
  private readonly events: NewEvent[] = [];
  private readonly laterWrites: (() => Promise<void>)[] = [];

  constructor(
    readonly tx: Transaction,
    private readonly config: Config,
    readonly now: Date,
  ) {
    this.lifetimes = new Lifetimes(config, now);
  }

  post(posting: Posting): NewEntry {
    const { account, currency, kind, amount, shares, stamp } = posting;
    const wallet = this.change(posting);
    wallet.balance += amount;
    const entry: NewEntry = {
      id: newId(),
      userId: account.userId,
      currency,
      sequence: ++wallet.lastSequence,
      kind,
      amount,
      balanceAfter: wallet.balance,
      description: posting.description ?? null,
      claimId: posting.claimId ?? null,
      sourceEntryId: posting.sourceEntryId ?? null,
      rewardId: posting.rewardId ?? null,
      stamp,
    };
    this.entries.push(entry);
    for (const share of shares) {
      const moved = Math.sign(amount) * share.amount;
      this.entryLots.push({ entryId: entry.id, expiresAt: share.expiresAt, amount: moved });
      this.changeLot(posting, share.expiresAt, moved, 0);
    }
    return entry;
  }

  /** The lots that a debit or a hold of `amount` takes from: `first`, if given, then the soonest. */
  async pick({ account, currency }: Place, amount: number, first?: Date): Promise<Share[]> {
    const inLots = Math.min(amount, account.wallets.get(currency)?.inLots ?? 0);
    if (inLots === 0) return [];
    // The lots are about to be read, so they must show what has been posted.
    await this.write();
    return pickShares(this.tx, { userId: account.userId, currency }, inLots, this.now, first);
  }

  /** Reserves points until `timeout`. `pins` are those of them that are in lots. */
  hold(place: Place, amount: number, pins: Share[], timeout: Date): void {
    const wallet = this.change(place);
    wallet.held += amount;
    lookAgainBy(wallet, timeout);
    for (const pin of pins) this.changeLot(place, pin.expiresAt, 0, pin.amount);
  }

  /** Undoes `hold`. The caller then spends the pins whose date has passed, or lets them lapse. */
  unhold(place: Place, amount: number, pins: Share[]): void {
    this.change(place).held -= amount;
    for (const pin of pins) this.changeLot(place, pin.expiresAt, 0, -pin.amount);
  }

  /** Posts an EXPIRY as of `at`, for each of the shares whose date has passed. Returns their sum. */
  lapse({ account, currency }: Place, shares: Share[], at = this.now): number {
    const lapsed = shares.filter((share) => share.expiresAt <= this.now);
    const stamp = { at, by: EXPIRY_ACTOR.label };
    for (const share of lapsed) {
      const kind = LedgerEntryKind.EXPIRY;
      const entry = this.post({ account, currency, kind, amount: -share.amount, shares: [share], stamp });
      this.recordEntry('points.expired', entry, { expiresAt: share.expiresAt });
    }
    return sumOf(lapsed);
  }

  record(event: NewEvent): void {
    this.events.push(event);
  }

  recordEntry(type: EventType, entry: NewEntry, data: object = {}): void {
    this.record({ type, userId: entry.userId, data: { entry: summariseEntry(entry), ...data } });
  }

  /** Has `write` do this too, once the entries exist. */
  later(write: () => Promise<void>): void {
    this.laterWrites.push(write);
  }

  /**
   * The wallet, whose row will be written. Any decision that rests on a wallet must write it, because on Galera only a
   * write conflicts with another node's.
   */
  change({ account, currency, stamp }: Place): WalletState {
    const { userId, wallets } = account;
    const state = wallets.get(currency) ?? { balance: 0, held: 0, inLots: 0, dueAt: null, lastSequence: 0 };
    wallets.set(currency, state);
    this.wallets.set(walletId({ userId, currency }), { userId, currency, state, stamp });
    return state;
  }

  async write(): Promise<void> {
    const { tx } = this;
    const inSlices = <Item>(items: Item[], write: (tx: Transaction, slice: Item[]) => Promise<void>) =>
      slices(items, ROWS_PER_STATEMENT).map((slice) => () => write(tx, slice));
    await tx.together(
      // Entries go first. If another Galera node has written to the wallet, the duplicate sequence fails here and the
      // transaction runs again.
      ...inSlices(this.entries.splice(0), insertEntries),
      ...inSlices(this.entryLots.splice(0), insertEntryLots),
      ...inSlices(drain(this.wallets), saveWallets),
      ...inSlices(drain(this.lots), changeLots),
      ...inSlices(this.events.splice(0), (_, events) => recordEvents(tx, events, this.now)),
    );
    for (const write of this.laterWrites.splice(0)) await write();
  }

  private changeLot(place: Place, expiresAt: Date, amount: number, held: number): void {
    const wallet = this.change(place);
    wallet.inLots += amount - held;
    // A lot whose date has passed has no row. What returns to it lapses before the transaction ends.
    if (expiresAt <= this.now) return;
    lookAgainBy(wallet, expiresAt);

    const { userId } = place.account;
    const { currency } = place;
    const key = `${expiresAt.getTime()} ${currency} ${userId}`;
    const lot = this.lots.get(key) ?? { userId, currency, expiresAt, amount: 0, held: 0 };
    this.lots.set(key, lot);
    lot.amount += amount;
    lot.held += held;
    if (amount > 0) lot.noticeAt = firstNoticeAt(expiresAt, this.config.EXPIRY_NOTICE_DAYS, this.now);
  }
}

function lookAgainBy(wallet: WalletState, time: Date): void {
  if (!wallet.dueAt || time < wallet.dueAt) wallet.dueAt = time;
}

function drain<Item>(items: Map<string, Item>): Item[] {
  const all = [...items.values()];
  items.clear();
  return all;
}
