import type { LoaderSet } from './loader-set';

export class ShopLoaders {
  constructor(private readonly set: LoaderSet) {}
}
