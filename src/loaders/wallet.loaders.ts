import type DataLoader from 'dataloader';
import { Hold } from '../entities/wallet/hold.entity';
import type { PointLot } from '../entities/wallet/lot.entity';
import type { WalletKey } from '../entities/wallet/wallet.entity';
import type { Row } from '../entities/row';
import { type CurrencyUse, isCurrencyInUse } from '../repositories/wallet/currency.repository';
import { holdListing, type HoldScope } from '../repositories/wallet/hold.repository';
import { lotListing } from '../repositories/wallet/lot.repository';
import { ListLoader, listRelation } from './list.loader';
import type { LoaderSet } from './loader-set';
import { byId, byParent, unbatchedRelation } from './relation';

const holdById = byId(Hold);
const holdsOfSpend = byParent(Hold, 'entryId');
const holdList = listRelation(holdListing);
const lotList = listRelation(lotListing);
const currencyInUse = unbatchedRelation(isCurrencyInUse);

export class WalletLoaders {
  constructor(private readonly set: LoaderSet) {}

  get hold(): DataLoader<string, Row<Hold> | null> {
    return this.set.of(holdById);
  }

  get holdsOfSpend(): DataLoader<string, Row<Hold>[]> {
    return this.set.of(holdsOfSpend);
  }

  get holdsOfWallet(): ListLoader<Hold, HoldScope> {
    return new ListLoader(this.set, holdList);
  }

  get lotsOfWallet(): ListLoader<PointLot, WalletKey> {
    return new ListLoader(this.set, lotList);
  }

  get currencyInUse(): DataLoader<CurrencyUse, boolean> {
    return this.set.of(currencyInUse);
  }
}
