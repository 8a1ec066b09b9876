import type { ReactNode } from 'react';

interface Props {
  title: string;
  about: string;
  /** The view's own controls. */
  children?: ReactNode;
}

export function ViewHeader({ title, about, children }: Props): ReactNode {
  return (
    <header className="view-header">
      <title>{`${title} · Claimbox console`}</title>
      <div>
        <h1>{title}</h1>
        <p className="muted">{about}</p>
      </div>
      <div className="actions">{children}</div>
    </header>
  );
}
