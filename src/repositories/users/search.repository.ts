import type { FilterQuery } from '@mikro-orm/core';
import type { Session } from '../../db/session';
import { emailKeyOf, User } from '../../entities/user.entity';
import { compareBytes } from '../compare-bytes';
import type { Page } from '../listing';
import { spellingsOf } from './spellings';
import { type UserScope, usersIn } from './user.repository';

/*
 * A search reads ranges of three indexes: ids, then emails, then names. It lists users in that same order, so a page
 * stops at its limit however many users match, and an exact id comes first.
 *
 * Names are indexed as they are written. A lower-case copy would be simpler to search, but SQLite cannot lower most
 * alphabets, and a copy kept by this program would outlive a name that a server of version 1 changed or erased.
 */

export interface UserSearch extends UserScope {
  search: string;
}

const KEYS = ['id', 'emailKey', 'name'] as const;
type Key = (typeof KEYS)[number];

/** A place in the results: the first key by which a user matches, its value, and the user's id. */
export type SearchPosition = [key: Key, value: string, id: string];

/** The users whose `key` starts with `prefix`. */
interface Range {
  key: Key;
  prefix: string;
}

/** It sorts after every other character, and Unicode keeps it out of text. */
const LAST_CHARACTER = '\u{10FFFF}';

/** A user's `SearchPosition` as text. No stored text holds NUL, so that can separate its parts. */
export function positionIn(search: string, user: Pick<User, Key>): string {
  const byEmail = user.emailKey?.startsWith(emailKeyOf(search));
  const key = user.id.startsWith(search) ? 'id' : byEmail ? 'emailKey' : 'name';
  return [key, user[key], user.id].join('\0');
}

export function parseSearchPosition(text: string): SearchPosition | undefined {
  const [key, value, id, ...rest] = text.split('\0');
  const known = KEYS.find((candidate) => candidate === key);
  return known && value && id && rest.length === 0 ? [known, value, id] : undefined;
}

export async function searchUsers(
  session: Session,
  scope: UserSearch,
  first: number,
  after?: SearchPosition,
): Promise<Page<User>> {
  const items: User[] = [];
  for await (const range of rangesOf(session, scope.search)) {
    const { key } = range;
    if (after && KEYS.indexOf(key) < KEYS.indexOf(after[0])) continue;
    const found = await session.em.find(
      User,
      matchesIn(range, scope, after?.[0] === key ? after : undefined),
      {
        orderBy: key === 'name' ? { name: 'asc', id: 'asc' } : { [key]: 'asc' },
        limit: first + 1 - items.length,
        indexHint: hintFor(session, key),
        disableIdentityMap: true,
      },
    );
    if (items.push(...found) > first) break;
  }
  return { items: items.slice(0, first), hasMore: items.length > first };
}

export async function countFoundUsers(session: Session, scope: UserSearch): Promise<number> {
  let count = 0;
  for await (const range of rangesOf(session, scope.search))
    count += await session.em.count(User, matchesIn(range, scope), {
      indexHint: hintFor(session, range.key),
    });
  return count;
}

async function* rangesOf(session: Session, search: string): AsyncGenerator<Range> {
  yield { key: 'id', prefix: search };
  yield { key: 'emailKey', prefix: emailKeyOf(search) };
  for await (const prefix of spellingsOf(search, (text) => firstNameFrom(session, text)))
    yield { key: 'name', prefix };
}

async function firstNameFrom(session: Session, text: string): Promise<string | undefined> {
  const user = await session.em.findOne(
    User,
    { name: { $gte: text } },
    {
      fields: ['name'],
      orderBy: { name: 'asc' },
      indexHint: hintFor(session, 'name'),
      disableIdentityMap: true,
    },
  );
  return user?.name ?? undefined;
}

/** Leaves out the users that an earlier key has found. Bounds take the place of LIKE, so no character is special. */
function matchesIn({ key, prefix }: Range, scope: UserSearch, after?: SearchPosition): FilterQuery<User> {
  const { search } = scope;
  // SQLite seeks to only one of two lower bounds, so it is given the greater.
  const from = after && compareBytes(after[1], prefix) > 0 ? after[1] : prefix;
  const conditions: FilterQuery<User>[] = [
    { [key]: { $gte: from, $lt: prefix + LAST_CHARACTER } },
    usersIn(scope),
  ];
  if (after) conditions.push({ $or: [{ [key]: { $gt: after[1] } }, { id: { $gt: after[2] } }] });
  if (key !== 'id') conditions.push(notStartingWith('id', search));
  if (key === 'name')
    conditions.push({ $or: [{ emailKey: null }, notStartingWith('emailKey', emailKeyOf(search))] });
  return { $and: conditions };
}

function notStartingWith(key: Key, prefix: string): FilterQuery<User> {
  return { $or: [{ [key]: { $lt: prefix } }, { [key]: { $gte: prefix + LAST_CHARACTER } }] };
}

function hintFor({ dialect }: Session, key: Key): string {
  if (key === 'id') return dialect.usePrimaryKey('users');
  return dialect.useIndex(key === 'name' ? 'users_name' : 'users_email');
}
