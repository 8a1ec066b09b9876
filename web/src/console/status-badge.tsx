import type { ReactNode } from 'react';
import type { SchemaType } from '../api/graphql';
import { formatCode } from '../format/names';
import type { Tone } from '../ui/notice';

type Status =
  | SchemaType<
      'RewardStatus' | 'HoldStatus' | 'JobStatus' | 'OrderStatus' | 'UserStatus' | 'WebhookEndpointStatus'
    >
  | 'DELETED';

const TONES: Record<Status, Tone> = {
  ACTIVE: 'good',
  CAPTURED: 'good',
  CLAIMED: 'good',
  ENABLED: 'good',
  PLACED: 'good',
  SUCCEEDED: 'good',
  PENDING: 'accent',
  QUEUED: 'accent',
  RUNNING: 'accent',
  DISABLED: 'warn',
  EXPIRED: 'warn',
  INACTIVE: 'warn',
  DELETED: 'bad',
  FAILED: 'bad',
  CANCELLED: 'plain',
  RELEASED: 'plain',
};

export function StatusBadge({ status }: { status: Status }): ReactNode {
  return <span className={`badge ${TONES[status]}`}>{formatCode(status)}</span>;
}
