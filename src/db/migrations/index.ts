import type { MigrationObject } from '@mikro-orm/core';
import { Rewards } from './0001-rewards';
import { Webhooks } from './0002-webhooks';
import { Shop } from './0003-shop';
import { RequiredMigrations } from './0004-required-migrations';
import { LotsAndHolds } from './0005-lots-and-holds';
import { Kafka } from './0006-kafka';
import { Support } from './0007-support';
import { UserSearch } from './0008-user-search';
import { BadgeIndex } from './0009-badge-index';

/** In order. A migration that has been released is never edited: add another. */
export const migrations: MigrationObject[] = [
  { name: '0001-rewards', class: Rewards },
  { name: '0002-webhooks', class: Webhooks },
  { name: '0003-shop', class: Shop },
  { name: '0004-required-migrations', class: RequiredMigrations },
  { name: '0005-lots-and-holds', class: LotsAndHolds },
  { name: '0006-kafka', class: Kafka },
  { name: '0007-support', class: Support },
  { name: '0008-user-search', class: UserSearch },
  { name: '0009-badge-index', class: BadgeIndex },
];
