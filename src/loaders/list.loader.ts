import DataLoader from 'dataloader';
import type { Session } from '../db/session';
import { badInput } from '../domain/errors';
import { countScopes, findPages, type Listing, type Page, type PageQuery } from '../repositories/listing';
import { decodeCursor, encodeCursor } from './cursor';

export const MAX_PAGE_SIZE = 100;

export interface PageArguments {
  first: number;
  after?: string | null;
}

/** One page of one list. Neither its rows nor its count is read until asked for. */
export interface ListPage<Item> {
  load(): Promise<Page<Item>>;
  count(): Promise<number>;
  cursorOf(item: Item): string;
  hasPrevious: boolean;
}

/** Pages and counts of one table, for any number of parents, in one statement each. */
export class ListLoader<Item extends object, Scope> {
  private readonly pages: DataLoader<PageQuery<Scope>, Page<Item>, string>;
  private readonly counts: DataLoader<Scope, number, string>;

  constructor(
    session: Session,
    private readonly listing: Listing<Item, Scope>,
    now: Date,
  ) {
    const options = { maxBatchSize: 200, cacheKeyFn: (key: unknown) => JSON.stringify(key) };
    this.pages = new DataLoader<PageQuery<Scope>, Page<Item>, string>(
      (queries) => findPages(session, listing, queries, now),
      options,
    );
    this.counts = new DataLoader<Scope, number, string>(
      (scopes) => countScopes(session, listing, scopes, now),
      options,
    );
  }

  page(scope: Scope, { first, after: cursor }: PageArguments): ListPage<Item> {
    const { table, sorting } = this.listing;
    if (first < 1 || first > MAX_PAGE_SIZE) throw badInput('first', `must be from 1 to ${MAX_PAGE_SIZE}`);
    const position = cursor == null ? undefined : decodeCursor(table, cursor);
    const after = position === undefined ? undefined : sorting.after(position);
    if (cursor != null && !after) throw badInput('after', 'must be a cursor that this list has given');
    return {
      load: () => this.pages.load({ scope, first, after }),
      count: () => this.counts.load(scope),
      cursorOf: (item) => encodeCursor(table, sorting.positionOf(item)),
      hasPrevious: after !== undefined,
    };
  }
}
