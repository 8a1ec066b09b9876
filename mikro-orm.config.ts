import { loadConfig } from './src/config/config';
import { Deadline } from './src/db/deadline';
import { ormOptions } from './src/db/options';

// For the MikroORM CLI: the options that the app itself uses, from the same variables.
export default ormOptions(loadConfig(process.env), { deadline: Deadline.Migration });
