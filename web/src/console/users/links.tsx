import type { ReactNode } from 'react';
import { linkTo } from '../route';

export function UserLink({ id, name }: { id: string; name?: string | null }): ReactNode {
  return (
    <a href={linkTo({ view: 'users', user: id })}>
      <bdi>{name?.trim() || id}</bdi>
    </a>
  );
}

/** Leads to the order, reward, ledger entry or hold that has this id. */
export function RecordLink({ id, children }: { id: string; children: ReactNode }): ReactNode {
  return <a href={linkTo({ view: 'users', search: id })}>{children}</a>;
}
