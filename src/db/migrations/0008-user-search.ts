import { TableMigration } from './table-migration';

export class UserSearch extends TableMigration {
  override async up(): Promise<void> {
    await this.addIndex('users', 'users_name', 'name, id');
  }
}
