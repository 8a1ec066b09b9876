/** An entity's columns as a plain object that nothing tracks. Several requests may hold the same one. */
export type Row<Entity> = Readonly<Entity>;
