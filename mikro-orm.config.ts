import type { Options } from '@mikro-orm/core';
import { loadConfig } from './src/config/config';
import { Deadline } from './src/db/deadline';
import { ormOptions } from './src/db/options';
import { MigrationWriter } from './src/db/orm-commands/migration-writer';
import { schemaReading } from './src/db/orm-commands/schema-reading';

// For MikroORM's own commands: the options that the app itself uses, from the same variables.
const options = ormOptions(loadConfig(process.env), { deadline: Deadline.Migration });

export default {
  ...options,
  extensions: [...(options.extensions ?? []), schemaReading],
  migrations: { ...options.migrations, generator: MigrationWriter },
} satisfies Options;
