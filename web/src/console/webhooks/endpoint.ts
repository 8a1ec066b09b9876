import { graphql, type ResultOf } from '../../api/graphql';

export const Endpoint = graphql(`
  fragment Endpoint on WebhookEndpoint {
    id
    url
    eventTypes
    status
    disabledReason
  }
`);

export type Endpoint = ResultOf<typeof Endpoint>;
