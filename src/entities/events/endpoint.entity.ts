import { Entity } from '@mikro-orm/core';
import { newId } from '../../domain/ids';
import { Audited, type Stamp } from '../audited';
import { Integer, Text, Time } from '../columns';

export const MAX_URL_LENGTH = 2000;

export enum EndpointStatus {
  ENABLED = 'ENABLED',
  DISABLED = 'DISABLED',
}

export enum DisabledReason {
  ADMIN = 'ADMIN',
  GONE = 'GONE',
}

@Entity({ tableName: 'webhook_endpoints' })
export class WebhookEndpoint extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @Text(MAX_URL_LENGTH) url: string;
  /** Comma-separated. Null means every type, those added later too. */
  @Text(1000, { nullable: true, fieldName: 'event_types' }) eventTypeList: string | null = null;
  /** Null while it is enabled. */
  @Text(16, { nullable: true }) disabledReason: DisabledReason | null = null;
  /** Null once it is deleted. */
  @Text(255, { nullable: true, fieldName: 'secret' }) sealedSecret: string | null = null;
  @Text(255, { nullable: true, fieldName: 'previous_secret' }) sealedPreviousSecret: string | null = null;
  @Time({ nullable: true }) previousSecretExpiresAt: Date | null = null;
  @Integer({ version: true }) version!: number;

  constructor(url: string, stamp: Stamp) {
    super(stamp);
    this.url = url;
  }

  setEventTypes(types: string[] | null): void {
    this.eventTypeList = types && [...new Set(types)].join(',');
  }

  /** Being disabled makes no difference: the event then waits in the endpoint's queue. */
  wants(event: { type: string; createdAt: Date }): boolean {
    return event.createdAt >= this.createdAt && (eventTypesOf(this)?.includes(event.type) ?? true);
  }

  sealedSecretsAt(now: Date): string[] {
    const overlaps = this.previousSecretExpiresAt !== null && now < this.previousSecretExpiresAt;
    return [this.sealedSecret, overlaps ? this.sealedPreviousSecret : null].filter(
      (secret) => secret !== null,
    );
  }

  erase(stamp: Stamp): void {
    this.sealedSecret = this.sealedPreviousSecret = this.previousSecretExpiresAt = null;
    this.deletedAt = stamp.at;
  }
}

export function statusOf({ disabledReason }: Pick<WebhookEndpoint, 'disabledReason'>): EndpointStatus {
  return disabledReason ? EndpointStatus.DISABLED : EndpointStatus.ENABLED;
}

export function eventTypesOf({ eventTypeList }: Pick<WebhookEndpoint, 'eventTypeList'>): string[] | null {
  return eventTypeList?.split(',') ?? null;
}
