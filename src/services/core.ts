import type { Actor } from '../domain/actor';
import type { Cipher } from '../runtime/cipher';
import type { Config } from '../config/config';
import type { Database } from '../db/database';
import type { Stamp } from '../entities/audited';
import type { Logger } from '../runtime/log';
import type { Metrics } from '../runtime/metrics';

export type Clock = () => Date;

/** What every service is built from. */
export interface Core {
  config: Config;
  db: Database;
  clock: Clock;
  cipher: Cipher;
  metrics: Metrics;
  log: Logger;
}

/** Take it after the locks, so that time spent waiting for them counts. */
export function stampOf(actor: Actor, clock: Clock): Stamp {
  return { at: clock(), by: actor.label };
}
