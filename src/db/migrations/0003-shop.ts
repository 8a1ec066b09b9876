import { AUDIT_COLUMNS, TableMigration } from './table-migration';

export class Shop extends TableMigration {
  override async up(): Promise<void> {
    await this.createTable('categories', {
      columns: [
        'id varchar(36) not null',
        'name varchar(200) not null',
        'arrivals int not null default 0',
        'version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
    });

    await this.createTable('products', {
      columns: [
        'id varchar(36) not null',
        'name varchar(200) not null',
        'description varchar(2000) null',
        'price bigint not null',
        'currency varchar(16) not null',
        'stock int null',
        'category_id varchar(36) null',
        'version int not null default 1',
        'edited_version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: { products_category: 'category_id, id' },
      references: { category_id: 'categories' },
      checks: { products_stock_range: 'stock >= 0' },
    });

    await this.createTable('orders', {
      columns: [
        'id varchar(36) not null',
        'user_id varchar(128) not null',
        'status varchar(16) not null',
        'cancelled_at datetime(3) null',
        'cancel_reason varchar(500) null',
        'version int not null default 1',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: { orders_user: 'user_id, id', orders_status: 'status, id' },
      references: { user_id: 'users' },
    });

    await this.createTable('order_items', {
      columns: [
        'id varchar(36) not null',
        'order_id varchar(36) not null',
        'product_id varchar(36) not null',
        'spend_entry_id varchar(36) not null',
        'name varchar(200) not null',
        'price bigint not null',
        'currency varchar(16) not null',
        'quantity int not null',
        'stock_taken int not null',
        ...AUDIT_COLUMNS,
        'primary key (id)',
      ],
      indexes: {
        order_items_order: 'order_id',
        order_items_entry: 'spend_entry_id',
        order_items_product: 'product_id',
      },
      references: { order_id: 'orders', product_id: 'products', spend_entry_id: 'ledger_entries' },
    });
  }
}
