import { useApolloClient } from '@apollo/client/react';
import { type ReactNode, useEffect } from 'react';
import { FormValues } from '../forms/form-values';
import { linkTo, useRoute } from '../route';
import { ViewHeader } from '../view-header';
import { Account } from './account';
import { SearchResults } from './search-results';
import { UserList } from './user-list';

export function UsersView(): ReactNode {
  const { user, search } = useRoute();
  const client = useApolloClient();
  useEffect(() => void scrollTo(0, 0), [user, search]);

  function find(term?: string): void {
    // The same search again is how an operator asks what has changed.
    if (term === search) void Promise.allSettled([client.refetchQueries({ include: 'active' })]);
    location.hash = linkTo({ view: 'users', search: term });
  }

  return (
    <>
      <ViewHeader
        title="Users"
        about="Find a user by the start of their id, name or email, or paste the id of an order, reward, entry or hold."
      >
        <form
          role="search"
          onSubmit={(event) => {
            event.preventDefault();
            find(new FormValues(event.currentTarget).text('term') || undefined);
          }}
        >
          <input
            key={search}
            type="search"
            name="term"
            aria-label="Name, email or id"
            placeholder="Name, email or id"
            autoComplete="off"
            autoCapitalize="none"
            spellCheck={false}
            maxLength={254}
            defaultValue={search}
          />
          <button>Search</button>
        </form>
      </ViewHeader>
      {user ? (
        <Account key={user} userId={user} otherwise={<SearchResults term={user} />} />
      ) : search ? (
        <SearchResults key={search} term={search} />
      ) : (
        <UserList />
      )}
    </>
  );
}
