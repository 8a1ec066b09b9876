import type { Actor } from '../domain/actor';
import type { Backend, Services } from '../services';
import { RequestError } from '../domain/errors';
import type { LoaderSet } from '../loaders/loader-set';
import { Loaders } from '../loaders/loaders';

/** What one request, or one subscription, resolves with. */
export class Context {
  private current?: Loaders;

  constructor(
    readonly app: Backend,
    readonly requestId: string,
    /** Nobody, when no token was sent. That is enough for introspection. */
    private readonly caller: Actor | undefined,
    /** Throws if the caller has used up their mutations. */
    readonly admitMutation: (actor: Actor) => Promise<void> | void,
    private readonly openLoaders: () => LoaderSet,
  ) {}

  get actor(): Actor {
    if (this.caller) return this.caller;
    throw new RequestError('UNAUTHENTICATED', 'Send a token in the header "Authorization: Bearer <token>".');
  }

  get services(): Services {
    return this.app.services;
  }

  get loaders(): Loaders {
    return (this.current ??= new Loaders(this.openLoaders()));
  }

  /** Forgets everything that has been read. */
  refresh(): void {
    this.current = undefined;
  }
}
