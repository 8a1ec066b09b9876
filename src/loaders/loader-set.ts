import type DataLoader from 'dataloader';
import type { Database } from '../db/database';
import type { Session } from '../db/session';
import { findWhereIn } from '../repositories/entity.repository';
import type { Listing } from '../repositories/listing';
import { groupLoader, itemLoader } from './keyed.loader';
import { ListLoader } from './list.loader';

type EntityOf<Item extends object> = Parameters<typeof findWhereIn<Item>>[1];

/** What loaders share until the next reset: a fork, an instant, and each other. A loader is made on first use. */
export class LoaderSet {
  private readonly made = new Map<string, unknown>();

  constructor(
    private readonly db: Database,
    /** One instant for all reads, so that a status, a filter and a count cannot disagree. */
    readonly now: Date,
  ) {}

  get session(): Session {
    return this.once('session', () => this.db.read());
  }

  /** Has an identity map of its own, so that a lagging row never stands in for a fresh one. */
  get replica(): Session {
    return this.once('replica', () => this.db.readReplica());
  }

  once<Made>(name: string, make: () => Made): Made {
    if (!this.made.has(name)) this.made.set(name, make());
    return this.made.get(name) as Made;
  }

  byId<Item extends { id: string }>(entity: EntityOf<Item>): DataLoader<string, Item | null> {
    return this.once(`${entity.name} by id`, () =>
      itemLoader(
        (ids) => findWhereIn(this.session, entity, 'id', ids),
        (item) => item.id,
      ),
    );
  }

  /** The entities that point to a parent through `column`. */
  byParent<Item extends object>(
    entity: EntityOf<Item>,
    column: string,
    parentOf: (item: Item) => string | null,
  ): DataLoader<string, Item[]> {
    return this.once(`${entity.name} by ${column}`, () =>
      groupLoader((ids) => findWhereIn(this.session, entity, column, ids), parentOf),
    );
  }

  list<Item extends object, Scope>(
    listing: Listing<Item, Scope>,
    from: 'session' | 'replica' = 'session',
  ): ListLoader<Item, Scope> {
    return this.once(`${listing.table} from ${from}`, () => new ListLoader(this[from], listing, this.now));
  }
}
