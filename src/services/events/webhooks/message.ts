import { createHmac } from 'node:crypto';
import type { WholeEvent } from '../../../repositories/events/event.repository';
import { bodyOf } from '../sink';

export interface Message {
  headers: Record<string, string>;
  body: string;
}

/** An event as a Standard Webhooks request, with one signature for each secret. */
export function signedMessage(event: WholeEvent, secrets: string[], now: Date): Message {
  const { id } = event;
  const body = bodyOf(event);
  const timestamp = String(Math.floor(now.getTime() / 1000));
  const signatures = secrets.map((secret) => {
    const key = Buffer.from(secret.slice('whsec_'.length), 'base64');
    return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
  });
  return {
    body,
    headers: {
      'content-type': 'application/json',
      'user-agent': 'Claimbox',
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signatures.join(' '),
    },
  };
}
