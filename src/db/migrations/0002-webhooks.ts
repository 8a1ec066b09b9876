import { TableMigration } from './table-migration';

export class Webhooks extends TableMigration {
  override async up(): Promise<void> {}
}
