import { REQUIRED_MIGRATIONS_TABLE, TableMigration } from './table-migration';

export class RequiredMigrations extends TableMigration {
  override async up(): Promise<void> {
    await this.createTable(REQUIRED_MIGRATIONS_TABLE, {
      columns: ['name varchar(255) not null', 'primary key (name)'],
    });
  }
}
