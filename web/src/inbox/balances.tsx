import type { ReactNode } from 'react';
import { formatNumber } from '../format/amounts';
import { words } from '../language/words';
import type { Wallet } from './operations';

export function Balances({ wallets }: { wallets: Wallet[] }): ReactNode {
  return (
    <section className="balances" aria-label={words.balance.title} aria-live="polite">
      {wallets.map(({ id, currency, balance, held, available, claimableAmount }) => (
        <div key={id}>
          <span>{words.currencyName(currency)}</span>
          <output aria-label={words.currencyName(currency)}>{formatNumber(balance)}</output>
          {held > 0 && <small>{words.balance.held(held, available)}</small>}
          {claimableAmount > 0 && <small>{words.balance.toClaim(claimableAmount)}</small>}
        </div>
      ))}
    </section>
  );
}
