import type { User } from '../entities/user.entity';
import type { Row } from '../entities/row';
import {
  countFoundUsers,
  parseSearchPosition,
  positionIn,
  type SearchPosition,
  searchUsers,
  type UserSearch,
} from '../repositories/users/search.repository';
import { encodeCursor } from './cursor';
import { checkPage, type ListPage, type PageArguments } from './list.loader';
import type { LoaderSet } from './loader-set';
import { unbatchedRelation } from './relation';

const searchPages = unbatchedRelation(
  (session, { scope, first, after }: { scope: UserSearch; first: number; after?: SearchPosition }) =>
    searchUsers(session, scope, first, after),
);
const searchCounts = unbatchedRelation(countFoundUsers);

/** A search has no parent to be batched by, and its order is its own, so its cursors fit no other list or search. */
export function searchPage(set: LoaderSet, scope: UserSearch, page: PageArguments): ListPage<Row<User>> {
  const list = `users starting with ${scope.search}`;
  const { first, after } = checkPage(list, page, parseSearchPosition);
  return {
    load: () => set.of(searchPages, 'replica').load({ scope, first, after }),
    count: () => set.of(searchCounts, 'replica').load(scope),
    cursorOf: (user) => encodeCursor(list, positionIn(scope.search, user)),
    hasPrevious: after !== undefined,
  };
}
