import { loadConfig } from './src/config/config';
import { ormOptions } from './src/db/options';

// For the MikroORM CLI: the options that the app itself uses, from the same variables.
export default ormOptions(loadConfig(process.env));
