import DataLoader from 'dataloader';
import { groupBy } from '../runtime/group-by';

type Find<Item> = (keys: readonly string[]) => Promise<Item[]>;

const OPTIONS = { maxBatchSize: 500 };

/** Loads the item with a key, or null. */
export function itemLoader<Item>(
  find: Find<Item>,
  keyOf: (item: Item) => string | null,
): DataLoader<string, Item | null> {
  return new DataLoader(async (keys) => {
    const found = new Map((await find(keys)).map((item) => [keyOf(item), item]));
    return keys.map((key) => found.get(key) ?? null);
  }, OPTIONS);
}

/** Loads all the items with a key. */
export function groupLoader<Item>(
  find: Find<Item>,
  keyOf: (item: Item) => string | null,
): DataLoader<string, Item[]> {
  return new DataLoader(async (keys) => {
    const found = groupBy(await find(keys), keyOf);
    return keys.map((key) => found.get(key) ?? []);
  }, OPTIONS);
}
