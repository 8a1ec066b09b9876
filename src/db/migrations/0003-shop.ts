import { TableMigration } from './table-migration';

export class Shop extends TableMigration {
  override async up(): Promise<void> {}
}
