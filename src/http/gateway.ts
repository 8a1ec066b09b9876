import type { GraphQLSchema } from 'graphql';
import { type Actor, Role } from '../domain/actor';
import { LoaderSet } from '../loaders/loader-set';
import type { Reader } from '../loaders/relation-batcher';
import { SharedReads } from '../loaders/shared-reads';
import type { Backend } from '../services';
import { buildSchema } from '../resolvers/build-schema';
import { Context } from '../resolvers/context';
import { Callers } from './limits/caller';
import type { Meter } from './limits/meter';
import { MutationLimiter } from './limits/rate-limit';
import { TokenVerifier } from './tokens';

export type MeteredContext = Context & { meter: Meter };

/** What every way in shares, so that HTTP and WebSocket callers meet the same schema, tokens and limits. */
export class Gateway {
  readonly schema: GraphQLSchema = buildSchema();
  readonly tokens: TokenVerifier;
  readonly callers: Callers;
  private readonly limiter: MutationLimiter;
  private readonly reads: SharedReads;
  private requests = 0;

  constructor(readonly app: Backend) {
    this.tokens = new TokenVerifier(app);
    this.callers = new Callers(app.config.RATE_LIMIT_MS_PER_SECOND);
    this.reads = new SharedReads(app.db);
    this.limiter = new MutationLimiter(app.config, app.log);
  }

  /** For one execution. Its meter hears of all that its loaders read. */
  createMeteredContext(requestId: string, actor: Actor | undefined, meter: Meter): MeteredContext {
    const context = this.createContext(requestId, actor, (ms, results) => meter.read(ms, results));
    return Object.assign(context, { meter });
  }

  createContext(
    requestId: string,
    actor: Actor | undefined,
    charge: Reader['charge'] = () => undefined,
  ): Context {
    // A backend speaks for many users, so each of its requests is a reader of its own.
    const id = actor?.role === Role.User ? actor.label : String(++this.requests);
    const reader = { id, charge };
    const openLoaders = (): LoaderSet => new LoaderSet(this.reads, reader, this.app.clock());
    return new Context(this.app, requestId, actor, (caller) => this.limiter.admit(caller), openLoaders);
  }

  close(): void {
    this.limiter.close();
  }
}
