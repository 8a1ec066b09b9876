import { AUDIT_COLUMNS, TableMigration } from './table-migration';

export class Rewards extends TableMigration {
  override async up(): Promise<void> {
    await this.createTable('users', {
      columns: [
        'id varchar(128) not null',
        'name varchar(200) null',
        'email varchar(254) null',
        'email_key varchar(512) null',
        'phone varchar(255) null',
        'status varchar(16) not null',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      unique: { users_email: 'email_key' },
      indexes: { users_created: 'created_at, id' },
    });

    await this.createTable('wallets', {
      columns: [
        'user_id varchar(128) not null',
        'currency varchar(16) not null',
        'balance bigint not null',
        'last_sequence int not null',
        ...AUDIT_COLUMNS,
        'primary key (user_id, currency)',
      ],
      references: { user_id: 'users' },
      checks: { wallets_balance_range: 'balance between 0 and 9007199254740991' },
    });

    await this.createTable('claims', {
      columns: [
        'id varchar(36) not null',
        'user_id varchar(128) not null',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: { claims_user: 'user_id, id' },
      references: { user_id: 'users' },
    });

    await this.createTable('rewards', {
      columns: [
        'id varchar(36) not null',
        'user_id varchar(128) not null',
        'type varchar(32) not null',
        'title varchar(200) null',
        'amount bigint not null',
        'currency varchar(16) not null',
        'status varchar(16) not null',
        'reference varchar(200) null',
        'metadata text null',
        'available_at datetime(3) null',
        'expires_at datetime(3) null',
        'settles_at datetime(3) null',
        'claim_id varchar(36) null',
        'cancel_reason varchar(500) null',
        'version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      unique: { rewards_reference: 'user_id, reference' },
      indexes: {
        rewards_user: 'user_id, id',
        rewards_user_status: 'user_id, status, id',
        rewards_settles: 'claim_id, status, settles_at',
        rewards_created: 'created_at',
      },
      references: { user_id: 'users', claim_id: 'claims' },
      checks: { rewards_amount_positive: 'amount > 0' },
    });

    await this.createTable('ledger_entries', {
      columns: [
        'id varchar(36) not null',
        'user_id varchar(128) not null',
        'currency varchar(16) not null',
        'sequence int not null',
        'kind varchar(16) not null',
        'amount bigint not null',
        'balance_after bigint not null',
        'description varchar(500) null',
        'claim_id varchar(36) null',
        'source_entry_id varchar(36) null',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      unique: { ledger_entries_sequence: 'user_id, currency, sequence' },
      indexes: {
        ledger_entries_claim: 'claim_id',
        ledger_entries_source: 'source_entry_id',
        ledger_entries_created: 'created_at',
      },
      references: { user_id: 'users', claim_id: 'claims', source_entry_id: 'ledger_entries' },
    });

    await this.createTable('idempotency_keys', {
      columns: [
        'user_id varchar(128) not null',
        'idempotency_key varchar(200) not null',
        'request_hash varchar(43) not null',
        'answer mediumtext not null',
        ...AUDIT_COLUMNS,
        'primary key (user_id, idempotency_key)',
      ],
      references: { user_id: 'users' },
    });

    await this.createTable('events', {
      columns: [
        'id varchar(36) not null',
        'type varchar(64) not null',
        'payload mediumtext not null',
        'created_at datetime(3) not null',
        'dispatched_at datetime(3) null',
        'primary key (id)',
      ],
      indexes: { events_dispatched: 'dispatched_at, id' },
    });

    await this.createTable('jobs', {
      columns: [
        'id varchar(36) not null',
        'kind varchar(32) not null',
        'user_id varchar(128) null',
        'status varchar(16) not null',
        'parameters text not null',
        'position varchar(128) null',
        'processed int not null',
        'total int null',
        'failures int not null',
        'error varchar(500) null',
        'due_at datetime(3) null',
        'finished_at datetime(3) null',
        'version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: {
        jobs_due: 'due_at',
        jobs_kind: 'kind, id',
        jobs_user: 'user_id',
        jobs_finished: 'finished_at',
      },
      references: { user_id: 'users' },
    });
  }
}
