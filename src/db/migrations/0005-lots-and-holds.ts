import { AUDIT_COLUMNS, TableMigration } from './table-migration';

/** It converts no row: points that are in no lot never lapse. */
export class LotsAndHolds extends TableMigration {
  override async up(): Promise<void> {
    await this.addColumn('wallets', 'due_at datetime(3) null');
    await this.addColumn('wallets', 'held bigint not null default 0');
    await this.addColumn('wallets', 'in_lots bigint not null default 0', {
      checks: { wallets_parts_range: 'held >= 0 and in_lots >= 0 and held + in_lots <= balance' },
    });
    await this.addIndex('wallets', 'wallets_due', 'due_at');

    await this.addColumn('rewards', 'points_expire_at datetime(3) null');
    await this.addColumn('rewards', 'points_lifetime_days int null');
    await this.addColumn('rewards', 'reversed_amount bigint not null default 0');
    await this.addColumn('rewards', 'reversed_by_lapse bigint not null default 0');
    await this.addColumn('ledger_entries', 'reward_id varchar(36) null');

    await this.createTable('point_lots', {
      columns: [
        'user_id varchar(128) not null',
        'currency varchar(16) not null',
        'expires_at datetime(3) not null',
        'amount bigint not null',
        'held bigint not null',
        'notice_at datetime(3) null',
        'noticed_days int null',
        'primary key (user_id, currency, expires_at)',
      ],
      indexes: { point_lots_notice: 'notice_at' },
    });

    await this.createTable('ledger_entry_lots', {
      columns: [
        'entry_id varchar(36) not null',
        'expires_at datetime(3) not null',
        'amount bigint not null',
        'primary key (entry_id, expires_at)',
      ],
      references: { entry_id: 'ledger_entries' },
    });

    await this.createTable('holds', {
      columns: [
        'id varchar(36) not null',
        'user_id varchar(128) not null',
        'currency varchar(16) not null',
        'amount bigint not null',
        'description varchar(500) null',
        'status varchar(16) not null',
        'expires_at datetime(3) not null',
        'entry_id varchar(36) null',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: {
        holds_wallet: 'user_id, currency, id',
        holds_active: 'user_id, currency, status, expires_at',
        holds_entry: 'entry_id',
      },
      references: { user_id: 'users', entry_id: 'ledger_entries' },
      checks: { holds_amount_positive: 'amount > 0' },
    });

    await this.createTable('hold_lots', {
      columns: [
        'hold_id varchar(36) not null',
        'expires_at datetime(3) not null',
        'amount bigint not null',
        'primary key (hold_id, expires_at)',
      ],
      references: { hold_id: 'holds' },
    });
  }
}
