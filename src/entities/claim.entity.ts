import { Entity, Index } from '@mikro-orm/core';
import { Audited } from './audited';
import { IdOf, Text } from './columns';
import { User } from './user.entity';

/** One request that credited something. Its rewards and ledger entries point to it. */
@Entity({ tableName: 'claims' })
@Index({ name: 'claims_user', properties: ['userId', 'id'] }) // A user's history.
export class Claim extends Audited {
  @Text(36, { primary: true }) id!: string;
  @IdOf(() => User, 'user_id') userId!: string;
}
