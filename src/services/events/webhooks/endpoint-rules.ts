import { MAX_URL_LENGTH } from '../../../entities/events/endpoint.entity';
import { EVENT_TYPES } from '../outbox';
import type { Problem } from '../../input-rules';

const MAX_OVERLAP_SECONDS = 30 * 24 * 3600;

/** Where the URL leads is not judged here: a name can change its address, so that is checked when connecting. */
export function urlProblem(text: string): Problem {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) return 'must be an http:// or https:// URL';
  if (url.username || url.password)
    return 'must not hold a user name or password; check the signature instead';
  return url.href.length > MAX_URL_LENGTH ? `must be at most ${MAX_URL_LENGTH} characters long` : undefined;
}

export function eventTypesProblem(types: string[] | null | undefined): Problem {
  if (types == null) return undefined;
  if (types.length === 0) return 'must not be empty; null stands for every type';
  const unknown = types.findIndex((type) => !(EVENT_TYPES as readonly string[]).includes(type));
  return unknown < 0 ? undefined : `has an unknown type as item ${unknown}; use ${EVENT_TYPES.join(', ')}`;
}

export function overlapProblem(seconds: number): Problem {
  return seconds >= 0 && seconds <= MAX_OVERLAP_SECONDS
    ? undefined
    : `must be from 0 to ${MAX_OVERLAP_SECONDS}`;
}
