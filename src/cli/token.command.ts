import { Command, InvalidArgumentError, Option } from 'commander';
import { Role } from '../domain/actor';
import { loadConfig } from '../config/config';
import { OperatorError } from '../domain/errors';
import { signToken } from '../http/tokens';
import { check, userIdProblem } from '../services/input-rules';

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

export const tokenCommand = new Command('token')
  .description('print a token signed with JWT_SECRET')
  .option('--user <id>', "the token's subject; with --role alone it is the role's name")
  .addOption(
    new Option('--role <role>', 'what the token may do').choices(Object.values(Role)).default(Role.User),
  )
  .addOption(
    new Option('--expires-in <time>', 'such as 90s, 15m, 12h or 30d')
      .argParser(toSeconds)
      .default(86_400, '24h'),
  )
  .action(async ({ user, role, expiresIn }: { user?: string; role: Role; expiresIn: number }) => {
    if (user === undefined && role === Role.User)
      throw new OperatorError('Give --user ID, or --role support, service or admin.');
    check('--user', userIdProblem(user ?? role));
    console.log(await signToken(loadConfig(process.env), user ?? role, role, expiresIn));
  });

function toSeconds(text: string): number {
  const [, count, unit = ''] = /^([1-9]\d{0,5})([smhd])$/.exec(text) ?? [];
  const seconds = UNIT_SECONDS[unit];
  if (!seconds)
    throw new InvalidArgumentError('It must be a number and a unit, such as 90s, 15m, 12h or 30d.');
  return Number(count) * seconds;
}
