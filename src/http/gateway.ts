import type { GraphQLSchema } from 'graphql';
import type { Actor } from '../domain/actor';
import type { Backend } from '../services';
import { buildSchema } from '../resolvers/build-schema';
import { Context } from '../resolvers/context';
import { MutationLimiter } from './limits/rate-limit';
import { TokenVerifier } from './tokens';

/** What every way in shares, so that HTTP and WebSocket callers meet the same schema, tokens and limits. */
export class Gateway {
  readonly schema: GraphQLSchema = buildSchema();
  readonly tokens: TokenVerifier;
  private readonly limiter: MutationLimiter;

  constructor(readonly app: Backend) {
    this.tokens = new TokenVerifier(app.config, app.clock);
    this.limiter = new MutationLimiter(app.config, app.log);
  }

  createContext(requestId: string, actor: Actor | undefined): Context {
    return new Context(this.app, requestId, actor, (caller) => this.limiter.admit(caller));
  }

  close(): void {
    this.limiter.close();
  }
}
