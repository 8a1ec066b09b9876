import type { Session } from '../db/session';
import { badInput } from '../domain/errors';
import type { User } from '../entities/user.entity';
import type { Page } from '../repositories/listing';
import {
  countFoundUsers,
  parseSearchPosition,
  positionIn,
  searchUsers,
  type UserSearch,
} from '../repositories/users/search.repository';
import { decodeCursor, encodeCursor } from './cursor';
import { type ListPage, MAX_PAGE_SIZE, type PageArguments } from './list.loader';

/** A search has no parent to be batched by, and its order is its own, so its cursors fit no other list or search. */
export function searchPage(
  session: Session,
  scope: UserSearch,
  { first, after: cursor }: PageArguments,
): ListPage<User> {
  const list = `users starting with ${scope.search}`;
  if (first < 1 || first > MAX_PAGE_SIZE) throw badInput('first', `must be from 1 to ${MAX_PAGE_SIZE}`);
  const after = cursor == null ? undefined : parseSearchPosition(decodeCursor(list, cursor) ?? '');
  if (cursor != null && !after) throw badInput('after', 'must be a cursor that this list has given');
  let page: Promise<Page<User>> | undefined;
  let count: Promise<number> | undefined;
  return {
    load: () => (page ??= searchUsers(session, scope, first, after)),
    count: () => (count ??= countFoundUsers(session, scope)),
    cursorOf: (user) => encodeCursor(list, positionIn(scope.search, user)),
    hasPrevious: after !== undefined,
  };
}
