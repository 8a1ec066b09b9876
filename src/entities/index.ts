import { Audited } from './audited';
import { Claim } from './claim.entity';
import { Event } from './events/event.entity';
import { IdempotencyKey } from './idempotency-key.entity';
import { Job } from './job.entity';
import { Hold } from './wallet/hold.entity';
import { HoldLot, LedgerEntryLot, PointLot } from './wallet/lot.entity';
import { LedgerEntry } from './wallet/ledger-entry.entity';
import { Reward } from './reward.entity';
import { shopEntities } from './shop';
import { SupportDay } from './support-day.entity';
import { User } from './user.entity';
import { Wallet } from './wallet/wallet.entity';
import { eventEntities } from './events';

export const entities = [
  Audited,
  User,
  Wallet,
  Reward,
  Claim,
  LedgerEntry,
  PointLot,
  LedgerEntryLot,
  Hold,
  HoldLot,
  IdempotencyKey,
  Event,
  Job,
  SupportDay,
  ...eventEntities,
  ...shopEntities,
];
