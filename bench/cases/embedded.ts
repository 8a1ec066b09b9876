import { Dataset } from '../dataset';
import { interleave } from '../load';
import { printSummaries } from '../report';
import { Target } from '../target';
import { claimLoad, inboxLoad } from '../workloads';

export async function embedded(): Promise<void> {
  const data = await Dataset.create(undefined, 1_000_000);
  const product = await Target.product(data);
  printSummaries(
    'The embedded database',
    await interleave({
      'Claims, 64 clients': () => claimLoad(product, { clients: 64, requests: 4000 }),
      'Claims, 1 client': () => claimLoad(product, { clients: 1, requests: 500 }),
      'Inbox pages, 64 clients': () => inboxLoad(product, { clients: 64, requests: 2000 }),
    }),
  );
  await product.stop();
  await data.remove();
}
