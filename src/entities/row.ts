type DataKeys<Entity> = {
  [Key in keyof Entity]-?: Entity[Key] extends (...args: never[]) => unknown ? never : Key;
}[keyof Entity];

/** An entity's columns as a plain object that nothing tracks. Several requests may hold the same one. */
export type Row<Entity> = Readonly<Pick<Entity, DataKeys<Entity>>>;
