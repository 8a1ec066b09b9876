import { TableMigration } from './table-migration';

export class BadgeIndex extends TableMigration {
  override up(): void {
    this.replaceIndex(
      'rewards',
      'rewards_user_status',
      'user_id, status, id, available_at, expires_at, currency, amount',
    );
  }
}
