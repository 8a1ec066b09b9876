import type { ListPage } from '../loaders/list.loader';
import type { PageInfoType } from '../schema/connection.type';

/** A page as a GraphQL connection. Each field is a method, so only what the query selects is read. */
export class Connection<Item> {
  constructor(private readonly page: ListPage<Item>) {}

  async nodes(): Promise<Item[]> {
    return (await this.page.load()).items;
  }

  async edges(): Promise<{ cursor: string; node: Item }[]> {
    return (await this.nodes()).map((node) => ({ cursor: this.page.cursorOf(node), node }));
  }

  async pageInfo(): Promise<PageInfoType> {
    const { items, hasMore } = await this.page.load();
    const cursorOf = (item: Item | undefined): string | null => (item ? this.page.cursorOf(item) : null);
    return {
      hasNextPage: hasMore,
      hasPreviousPage: this.page.hasPrevious,
      startCursor: cursorOf(items[0]),
      endCursor: cursorOf(items.at(-1)),
    };
  }

  totalCount(): Promise<number> {
    return this.page.count();
  }
}
