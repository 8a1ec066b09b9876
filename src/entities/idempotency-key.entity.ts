import { Entity, PrimaryKeyProp, Property } from '@mikro-orm/core';
import { Audited } from './audited';
import { IdOf, Text } from './columns';
import { User } from './user.entity';

/** The first answer to a request that changed something. It never expires. */
@Entity({ tableName: 'idempotency_keys' })
export class IdempotencyKey extends Audited {
  [PrimaryKeyProp]?: ['userId', 'idempotencyKey'];

  @IdOf(() => User, 'user_id', { primary: true }) userId!: string;
  @Text(200, { primary: true }) idempotencyKey!: string;
  @Text(43) requestHash!: string;
  /** JSON. */
  @Property({ type: 'text', columnType: 'mediumtext' }) answer!: string;
}
