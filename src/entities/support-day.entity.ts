import { Entity, PrimaryKeyProp } from '@mikro-orm/core';
import { Audited, type Stamp } from './audited';
import { Amount, Text } from './columns';

export interface SupportDayKey {
  operatorId: string;
  /** In TIME_ZONE, as 2027-01-05. */
  day: string;
  currency: string;
}

/** How many points one support operator has granted and adjusted in one day and currency. */
@Entity({ tableName: 'support_days' })
export class SupportDay extends Audited {
  [PrimaryKeyProp]?: ['operatorId', 'day', 'currency'];

  @Text(128, { primary: true }) operatorId: string;
  @Text(10, { primary: true }) day: string;
  @Text(16, { primary: true }) currency: string;
  @Amount() used: number;

  constructor({ operatorId, day, currency }: SupportDayKey, stamp: Stamp) {
    super(stamp);
    this.operatorId = operatorId;
    this.day = day;
    this.currency = currency;
    this.used = 0;
  }
}
