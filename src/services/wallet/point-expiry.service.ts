import { classifyFailure } from '../../db/failures';
import { lockAccounts } from '../../repositories/wallet/account.repository';
import { findDueUsers } from '../../repositories/wallet/lapse.repository';
import { hasNoticesDue, lockLotsToNotice, saveNotices } from '../../repositories/wallet/lot.repository';
import type { Core } from '../core';
import { type NewEvent, recordEvents } from '../events/outbox';
import { decideNotices } from './notices';
import { openLedger } from './open-ledger';

/**
 * How many lots and holds one transaction works on. It is small, because a claim by one of a batch's users waits for
 * the batch.
 */
const BATCH = 800;

/**
 * Reads leave lapsed points and timed-out holds out by the clock. This writes their entries and events, and the notices
 * that come before. Each method works one batch, and says whether to call it again at once.
 */
export class PointExpiryService {
  constructor(private readonly core: Core) {}

  async sweep(): Promise<boolean> {
    const { db, config, clock } = this.core;
    const userIds = new Set<string>();
    let size = 0;
    for (const due of await findDueUsers(db.read(), BATCH, clock())) {
      userIds.add(due.userId);
      size += due.size;
      if (size >= BATCH) break;
    }
    if (userIds.size === 0) return false;

    try {
      return await db.transaction(
        async (tx) => {
          // A user who is locked is left for the next batch, or for the write that has them.
          const accounts = await lockAccounts(tx, [...userIds]);
          await (await openLedger(tx, config, accounts, clock())).write();
          return accounts.size > 0;
        },
        { waits: false },
      );
    } catch (error) {
      // A batch of notices has locked one of the lots. The next sweep tries again.
      if (classifyFailure(error) === 'lock_timeout') return false;
      throw error;
    }
  }

  async sendNotices(): Promise<boolean> {
    const { db, config, clock } = this.core;
    if (!(await hasNoticesDue(db.read(), clock()))) return false;

    return db.transaction(async (tx) => {
      const now = clock();
      const events: NewEvent[] = [];
      const lots = (await lockLotsToNotice(tx, BATCH, now)).map((lot) => {
        const { userId, currency, amount, expiresAt } = lot;
        const { due, noticeAt } = decideNotices(lot, config.EXPIRY_NOTICE_DAYS, now);
        for (const noticeDays of due) {
          events.push({ type: 'points.expiring', userId, data: { currency, amount, expiresAt, noticeDays } });
        }
        return { ...lot, noticeAt, noticedDays: due.at(-1) ?? lot.noticedDays };
      });
      await saveNotices(tx, lots);
      await recordEvents(tx, events, now);
      return lots.length > 0;
    });
  }
}
