import { WebhookDelivery } from './delivery.entity';
import { WebhookEndpoint } from './endpoint.entity';
import { KafkaQueueRow } from './kafka-queue.entity';
import { KafkaState } from './kafka-state.entity';

export const eventEntities = [WebhookEndpoint, WebhookDelivery, KafkaState, KafkaQueueRow];
