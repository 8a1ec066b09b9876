import { EntryTrailResolver } from './entry-trail.resolver';
import { LedgerEntryResolver } from './ledger-entry.resolver';
import { SpendingResolver } from './spending.resolver';
import { WalletResolver } from './wallet.resolver';

export const walletResolvers = [WalletResolver, LedgerEntryResolver, SpendingResolver, EntryTrailResolver];
