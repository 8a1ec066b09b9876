import { Command } from 'commander';
import { reencrypt } from '../services/reencryption';
import { withApp } from './run';

export const reencryptCommand = new Command('reencrypt')
  .description('encrypt with ENCRYPTION_KEY whatever one of OLD_ENCRYPTION_KEYS still protects')
  .action(async () => {
    console.log(
      `Values encrypted again: ${await withApp(reencrypt)}. OLD_ENCRYPTION_KEYS is no longer needed.`,
    );
  });
