import type { ReactNode } from 'react';
import { FormValues } from '../forms/form-values';
import { linkTo, useRoute } from '../route';
import { ViewHeader } from '../view-header';
import { UserList } from './user-list';
import { UserLookUp } from './user-look-up';

export function UsersView(): ReactNode {
  const { user } = useRoute();
  return (
    <>
      <ViewHeader title="Users" about="A user's rewards, every change to their balance, and who made it.">
        <form
          role="search"
          onSubmit={(event) => {
            event.preventDefault();
            const term = new FormValues(event.currentTarget).optionalText('term');
            location.hash = linkTo({ view: 'users', user: term ?? undefined });
          }}
        >
          <input
            key={user}
            type="search"
            name="term"
            aria-label="User id or email"
            placeholder="User id or email"
            defaultValue={user}
          />
          <button>Look up</button>
        </form>
      </ViewHeader>
      {user === undefined ? <UserList /> : <UserLookUp key={user} term={user} />}
    </>
  );
}
