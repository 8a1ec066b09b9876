import { AUDIT_COLUMNS, TableMigration } from './table-migration';

export class Support extends TableMigration {
  override async up(): Promise<void> {
    await this.createTable('support_days', {
      columns: [
        'operator_id varchar(128) not null',
        'day varchar(10) not null',
        'currency varchar(16) not null',
        'used bigint not null',
        ...AUDIT_COLUMNS,
        'primary key (operator_id, day, currency)',
      ],
    });
  }
}
