import { TableMigration } from './table-migration';

export class Kafka extends TableMigration {
  override async up(): Promise<void> {
    await this.addColumn('events', 'dispatch_version int null');

    await this.createTable('kafka_state', {
      columns: [
        'id int not null',
        'lease_id varchar(36) null',
        'leased_until datetime(3) null',
        'checked_until datetime(3) not null',
        'checked_event_id varchar(36) not null',
        'created_at datetime(3) not null',
        'primary key (id)',
      ],
    });

    await this.createTable('kafka_queue', {
      columns: [
        'event_id varchar(36) not null',
        'entry_key varchar(160) not null',
        'size int not null',
        'due_at datetime(3) not null',
        'primary key (event_id, entry_key)',
      ],
      indexes: { kafka_queue_due: 'due_at, event_id', kafka_queue_entry: 'entry_key' },
      references: { event_id: 'events' },
    });
  }
}
