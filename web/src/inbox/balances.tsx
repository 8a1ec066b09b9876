import type { ReactNode } from 'react';
import { formatChange, formatNumber } from '../format/amounts';
import { formatCode } from '../format/names';
import type { Wallet } from './operations';

export function Balances({ wallets }: { wallets: Wallet[] }): ReactNode {
  return (
    <section className="balances" aria-label="Balance" aria-live="polite">
      {wallets.map(({ id, currency, balance, claimableAmount }) => (
        <div key={id}>
          <span>{formatCode(currency)}</span>
          <output aria-label={formatCode(currency)}>{formatNumber(balance)}</output>
          {claimableAmount > 0 && <small>{formatChange(claimableAmount)} to claim</small>}
        </div>
      ))}
    </section>
  );
}
