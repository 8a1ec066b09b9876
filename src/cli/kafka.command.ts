import { Command } from 'commander';
import { OperatorError } from '../domain/errors';
import { turnKafkaOff } from '../services/events/kafka/queue';
import { withApp } from './run';

export const kafkaCommand = new Command('kafka').description('manage the publishing of events to Kafka');

kafkaCommand
  .command('off')
  .description('stop keeping events for Kafka, and drop those that it has not received')
  .action(async () => {
    if (process.env.KAFKA_BROKERS) {
      throw new OperatorError(
        'Remove KAFKA_BROKERS here and from every worker first: a worker that has it turns Kafka on again.',
      );
    }
    console.log(`Kafka is off. Events dropped from its queue: ${await withApp(turnKafkaOff)}.`);
  });
