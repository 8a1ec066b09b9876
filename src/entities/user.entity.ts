import { Entity, Index, Unique } from '@mikro-orm/core';
import { Audited, type Stamp } from './audited';
import { Text } from './columns';

export enum UserStatus {
  ACTIVE = 'ACTIVE',
  INACTIVE = 'INACTIVE',
}

/** Folded here and not by a collation, so that both databases agree, on any alphabet. */
export function emailKeyOf(email: string): string {
  return email.normalize('NFC').toLowerCase();
}

@Entity({ tableName: 'users' })
@Unique({ name: 'users_email', properties: ['emailKey'] })
@Index({ name: 'users_created', properties: ['createdAt', 'id'] }) // The list of users.
@Index({ name: 'users_name', properties: ['name', 'id'] }) // Searching by name.
export class User extends Audited {
  @Text(128, { primary: true }) id: string;
  @Text(200, { nullable: true }) name: string | null = null;
  @Text(254, { nullable: true }) email: string | null = null;
  @Text(512, { nullable: true }) emailKey: string | null = null;
  @Text(255, { nullable: true, fieldName: 'phone' }) sealedPhone: string | null = null;
  @Text(16) status: UserStatus = UserStatus.ACTIVE;

  constructor(id: string, stamp: Stamp) {
    super(stamp);
    this.id = id;
  }

  setEmail(email: string | null): void {
    this.email = email;
    this.emailKey = email === null ? null : emailKeyOf(email);
  }

  /** The row stays, for the ledger's sake; the personal details do not. */
  erase(stamp: Stamp): void {
    this.name = this.sealedPhone = null;
    this.setEmail(null);
    this.deletedAt = stamp.at;
    this.touch(stamp);
  }
}
