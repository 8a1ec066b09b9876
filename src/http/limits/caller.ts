import { LRUCache } from 'lru-cache';
import { type Actor, Role } from '../../domain/actor';
import { Budget } from './budget';
import { MIB, rateLimited, SMALL } from './limits';
import { Places } from './places';
import { Turns } from './turns';

const RUNNING = 8;
const MAX_OPEN = 1000;
const MAX_RECEIVED_BYTES = 16 * MIB;
const MAX_UNREAD_BYTES = 32 * MIB;
const RETRY_MS = 1000;

/**
 * How many plain fields a caller may resolve in one turn of the event loop. Loads are batched only within a slice, so a
 * backend, whose lists are large, gets larger slices.
 */
const SLICE = { limited: 3000, trusted: 20_000 };

/** One caller's share of this process, over all their connections. */
export class Caller {
  readonly running = new Places(RUNNING);
  /** One large request at a time bounds the caller's memory, and lets each be paid for before the next begins. */
  readonly large = new Places(1);
  readonly budget: Budget;
  readonly turns: Turns;
  private open = 0;
  private receivedBytes = 0;
  private unreadBytes = 0;
  private unread?: Set<{ bytes: number; disconnect(): void }>;

  constructor(
    readonly kind: 'user' | 'anonymous' | 'trusted',
    msPerSecond: number,
  ) {
    this.budget = new Budget(msPerSecond);
    this.turns = kind === 'trusted' ? new Turns(SLICE.trusted, false) : new Turns(SLICE.limited, true);
  }

  /** Counts a request as open until `leave`. It throws if too many are. */
  arrive(): void {
    if (this.open >= MAX_OPEN)
      throw rateLimited(`Too many requests are waiting for an answer: the limit is ${MAX_OPEN}.`, RETRY_MS);
    if (this.open++ === 0) this.turns.refill();
  }

  leave(): void {
    this.open--;
  }

  /** Counts the bytes of requests that are arriving or waiting, or with a negative number, gives them back. */
  receive(bytes: number): void {
    this.receivedBytes += bytes;
  }

  /** Throws if there is no room for a request of this size, of which `due` bytes are not counted yet. A small one always fits. */
  checkRoom(size: number, due = 0): void {
    if (size > SMALL.bodyBytes && this.receivedBytes + due > MAX_RECEIVED_BYTES) {
      const message = `Too many bytes of requests are waiting for an answer: the limit is ${MAX_RECEIVED_BYTES}.`;
      throw rateLimited(message, RETRY_MS);
    }
  }

  /**
   * Counts an answer that the client has yet to read, until the returned function is called. Past the limit, the
   * oldest lose their connections. Refusing new requests would free nothing.
   */
  holdUnread(bytes: number, disconnect: () => void): () => void {
    const unread = (this.unread ??= new Set());
    const answer = { bytes, disconnect };
    const forget = (one: typeof answer): void => {
      if (unread.delete(one)) this.unreadBytes -= one.bytes;
    };
    this.unreadBytes += bytes;
    for (const oldest of unread) {
      if (this.unreadBytes <= MAX_UNREAD_BYTES) break;
      forget(oldest);
      oldest.disconnect();
    }
    unread.add(answer);
    return () => forget(answer);
  }
}

export class Callers {
  private readonly users = new LRUCache<string, Caller>({ max: 20_000 });
  /**
   * All callers with no token count as one: behind a proxy they share an address, and a forwarded one can be made up.
   */
  private readonly anonymous: Caller;

  constructor(private readonly msPerSecond: number) {
    this.anonymous = new Caller('anonymous', msPerSecond);
  }

  of(actor: Actor | undefined): Caller {
    if (!actor) return this.anonymous;
    // A backend or an operator acts for many users, so each of their requests has a share to itself.
    if (actor.role !== Role.User) return new Caller('trusted', 0);
    let caller = this.users.get(actor.id);
    if (!caller) this.users.set(actor.id, (caller = new Caller('user', this.msPerSecond)));
    return caller;
  }
}
