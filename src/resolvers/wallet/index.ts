import { EntryTrailResolver } from './entry-trail.resolver';
import { LedgerEntryResolver } from './ledger-entry.resolver';
import { SpendingResolver, TransferPayloadResolver } from './spending.resolver';
import { WalletResolver } from './wallet.resolver';

export const walletResolvers = [
  WalletResolver,
  LedgerEntryResolver,
  SpendingResolver,
  TransferPayloadResolver,
  EntryTrailResolver,
];
