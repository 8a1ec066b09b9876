import type { ApolloServerOptions, BaseContext } from '@apollo/server';
import type { DocumentNode } from 'graphql';
import { LRUCache } from 'lru-cache';

/** In characters of text. A parsed document can take 200 times as many bytes. */
const STORE = { maxSize: 250_000, maxEntrySize: 30_000 };

/** Apollo's own store leaves a document's text and comments out of its size, so it can be made to hold gigabytes. */
export function createDocumentStore(): ApolloServerOptions<BaseContext>['documentStore'] {
  const documents = new LRUCache<string, DocumentNode>({
    ...STORE,
    sizeCalculation: ({ loc }) => loc?.end ?? 1,
  });
  return {
    get: (key) => Promise.resolve(documents.get(key)),
    set: (key, document) => Promise.resolve(void documents.set(key, document)),
    delete: (key) => Promise.resolve(documents.delete(key)),
  };
}

/**
 * graphql-js finds each error's line by searching the document's text, which for a long text and thousands of errors
 * takes seconds. The tokens know their lines already, and `presentError` reads them there.
 */
export function forgetText({ loc }: DocumentNode): void {
  if (loc) loc.source.body = '';
}
