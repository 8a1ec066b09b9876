import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { Empty, Loaded } from '../../ui/loaded';
import { Notice } from '../../ui/notice';
import { ReadOnly, useIsReadOnly } from '../console-context';
import { type Column, Table } from '../table';
import { Account } from './account';
import { HOLD_COLUMNS, HoldRow } from './holds';
import { ENTRY_COLUMNS, EntryRow } from './ledger';
import { UserLink } from './links';
import { ORDER_COLUMNS, OrderRow } from './orders';
import { REWARD_COLUMNS, RewardRow } from './rewards';
import { UserList } from './user-list';

const MAX_USER_ID_BYTES = 128;
const RECORD_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

// A search leaves out deleted users, so the exact id is asked for as well.
const SearchQuery = graphql(
  `
    query Search($term: String!, $userId: ID!, $mayBeUser: Boolean!, $id: ID!, $mayBeRecord: Boolean!) {
      users(filter: { search: $term }, first: 2) {
        nodes {
          id
          email
        }
      }
      user(id: $userId, includeDeleted: true) @include(if: $mayBeUser) {
        id
        deletedAt
      }
      order(id: $id) @include(if: $mayBeRecord) {
        ...OrderRow
        user {
          id
        }
      }
      reward(id: $id) @include(if: $mayBeRecord) {
        ...RewardRow
        user {
          id
        }
      }
      hold(id: $id) @include(if: $mayBeRecord) {
        ...HoldRow
        user {
          id
        }
      }
      ledgerEntry(id: $id) @include(if: $mayBeRecord) {
        ...EntryRow
        user {
          id
        }
      }
    }
  `,
  [OrderRow, RewardRow, HoldRow, EntryRow],
);

export function SearchResults({ term }: { term: string }): ReactNode {
  const id = term.toLowerCase();
  const mayBeUser = new TextEncoder().encode(term).length <= MAX_USER_ID_BYTES;
  const variables = { term, userId: term, mayBeUser, id, mayBeRecord: RECORD_ID.test(id) };
  const query = useQuery(SearchQuery, { variables, fetchPolicy: 'cache-and-network' });
  return (
    <Loaded query={query}>
      {({ users: { nodes }, user, order, reward, hold, ledgerEntry }) => {
        // An application may use one of our ids as a user's, so both kinds of result can come at once.
        const record = order ?? reward ?? hold ?? ledgerEntry;
        // An account opens by itself only for a whole id or email, since a mere start may be somebody else's.
        const [only = user, second] = nodes;
        const isWhole = only?.id === term || nodes[0]?.email?.toLowerCase() === term.toLowerCase();
        const opened = record ? record.user : !second && isWhole && only;
        return (
          <>
            {order && <Found label="Order" row={order} columns={ORDER_COLUMNS} />}
            {reward && <Found label="Reward" row={reward} columns={REWARD_COLUMNS} />}
            {hold && <Found label="Hold" row={hold} columns={HOLD_COLUMNS} />}
            {ledgerEntry && <Found label="Ledger entry" row={ledgerEntry} columns={ENTRY_COLUMNS} />}
            {user?.deletedAt && nodes.length > 0 && (
              <Notice tone="warn">
                The user <UserLink id={user.id} /> has been deleted. These others match too.
              </Notice>
            )}
            {nodes.length > 0 && (record || !opened) && <UserList search={term} />}
            {opened && <Account userId={opened.id} />}
            {!opened && nodes.length === 0 && (
              <section className="card">
                <Empty title="Nothing found">
                  Type a name or an email from its first letter. A user&apos;s id needs the right letter case,
                  and any other id must be whole.
                </Empty>
              </section>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

interface FoundProps<Row> {
  label: string;
  row: Row & { user: { id: string } };
  columns: Column<Row>[];
}

function Found<Row>({ label, row, columns }: FoundProps<Row>): ReactNode {
  return (
    <section className="card found">
      <header>
        <h2>{label}</h2>
        <small>It belongs to the user below.</small>
      </header>
      <ReadOnly value={useIsReadOnly(row.user.id)}>
        <Table<Row> label={label} rows={[row]} columns={columns} keyOf={() => label} empty="" />
      </ReadOnly>
    </section>
  );
}
