import type { ReactNode } from 'react';
import icon from '../icon.svg';
import { words } from '../language/words';
import { useSession } from './session';

export function TopBar({ who, children }: { who?: string; children?: ReactNode }): ReactNode {
  const { signOut } = useSession();
  return (
    <header className="top-bar">
      <span className="brand">
        <img src={icon} alt="" width="26" height="26" />
        Claimbox
      </span>
      {children}
      <span className="account">
        <bdi className="muted">{who}</bdi>
        <button className="quiet" onClick={() => signOut()}>
          {words.session.signOut}
        </button>
      </span>
    </header>
  );
}
