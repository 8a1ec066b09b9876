import type { LoaderSet } from './loader-set';

export class WebhookLoaders {
  constructor(private readonly set: LoaderSet) {}
}
