import { AUDIT_COLUMNS, TableMigration } from './table-migration';

export class Webhooks extends TableMigration {
  override async up(): Promise<void> {
    await this.createTable('webhook_endpoints', {
      columns: [
        'id varchar(36) not null',
        'url varchar(2000) not null',
        'event_types varchar(1000) null',
        'disabled_reason varchar(16) null',
        'secret varchar(255) null',
        'previous_secret varchar(255) null',
        'previous_secret_expires_at datetime(3) null',
        'version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
    });

    await this.createTable('webhook_deliveries', {
      columns: [
        'id varchar(36) not null',
        'endpoint_id varchar(36) not null',
        'event_id varchar(36) not null',
        'status varchar(16) not null',
        'attempts int not null',
        'due_at datetime(3) null',
        'deadline datetime(3) null',
        'lease_id varchar(36) null',
        'last_attempt_at datetime(3) null',
        'last_status_code int null',
        'last_error varchar(200) null',
        'created_at datetime(3) not null',
        'primary key (id)',
      ],
      unique: { webhook_deliveries_event: 'event_id, endpoint_id' },
      indexes: {
        webhook_deliveries_due: 'endpoint_id, due_at',
        webhook_deliveries_deadline: 'endpoint_id, deadline',
        webhook_deliveries_status: 'endpoint_id, status, id',
      },
      references: { endpoint_id: 'webhook_endpoints', event_id: 'events' },
    });
  }
}
