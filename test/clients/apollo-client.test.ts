import { createHash } from 'node:crypto';
import { ApolloClient, type ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { useServer } from '../support/test-server';

const server = useServer('embedded');
const query = gql('{ viewer { id } }');

const options = () => ({
  uri: `${server.url}/graphql`,
  headers: { authorization: `Bearer ${server.user('kim').token}` },
});
const ask = (link: ApolloLink) => new ApolloClient({ link, cache: new InMemoryCache() }).query({ query });

describe("Apollo Client's links that the manual lists as not supported", () => {
  it('refuses BatchHttpLink, and says what to do', async () => {
    const error = await ask(new BatchHttpLink(options())).catch((error) => error);
    expect(error.errors).toMatchObject([
      { message: expect.stringContaining('use HttpLink'), extensions: { code: 'BAD_REQUEST' } },
    ]);
  });

  it('lets the persisted queries link fall back to the whole query', async () => {
    const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
    const { data } = await ask(new PersistedQueryLink({ sha256 }).concat(new HttpLink(options())));
    expect(data).toMatchObject({ viewer: { id: 'kim' } });
  });
});
