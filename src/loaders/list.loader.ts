import { badInput } from '../domain/errors';
import type { Row } from '../entities/row';
import { countScopes, findPages, type Listing, type Page, type PageQuery } from '../repositories/listing';
import { decodeCursor, encodeCursor } from './cursor';
import type { LoaderSet } from './loader-set';
import type { Relation } from './relation';
import type { Source } from './shared-reads';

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

/** `parse` turns a place in the list into what the next page resumes from, or nothing if it is no such place. */
export function checkPage<After>(
  list: string,
  { first, after: cursor }: PageArguments,
  parse: (position: string) => After | undefined,
): { first: number; after?: After } {
  if (first < 1 || first > MAX_PAGE_SIZE) throw badInput('first', `must be from 1 to ${MAX_PAGE_SIZE}`);
  if (cursor == null) return { first };
  const position = decodeCursor(list, cursor);
  const after = position === undefined ? undefined : parse(position);
  if (!after) throw badInput('after', 'must be a cursor that this list has given');
  return { first, after };
}

/** The two ways to read a list. */
export interface ListRelation<Item extends object, Scope> {
  listing: Listing<Item, Scope>;
  pages: Relation<PageQuery<Scope>, Page<Row<Item>>>;
  counts: Relation<Scope, number>;
}

export function listRelation<Item extends object, Scope>(
  listing: Listing<Item, Scope>,
): ListRelation<Item, Scope> {
  return {
    listing,
    pages: {
      find: (session, asks) => findPages(session, listing, asks),
      weigh: ({ first }) => first,
      scans: ({ scope }) => (listing.sifts?.(scope) ? listing.range?.(scope) : undefined),
    },
    counts: {
      find: (session, asks) => countScopes(session, listing, asks),
      weigh: () => 20,
      scans: (scope) => listing.range?.(scope),
    },
  };
}

/** Pages and counts of one table, for any number of parents, in one statement each. */
export class ListLoader<Item extends object, Scope> {
  constructor(
    private readonly set: LoaderSet,
    private readonly list: ListRelation<Item, Scope>,
    private readonly source?: Source,
  ) {}

  page(scope: Scope, page: PageArguments): ListPage<Row<Item>> {
    const { set, list, source } = this;
    const { table, sorting } = list.listing;
    const { first, after } = checkPage(table, page, (position) => sorting.after(position));
    return {
      load: () => set.of(list.pages, source).load({ scope, first, after }),
      count: () => set.of(list.counts, source).load(scope),
      cursorOf: (item) => encodeCursor(table, sorting.positionOf(item)),
      hasPrevious: after !== undefined,
    };
  }
}
