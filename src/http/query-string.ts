import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { badInput } from '../domain/errors';

export const once = z.string('must be given once');

/** Throws BAD_USER_INPUT, naming the first parameter at fault. */
export function parseQuery<Schema extends z.ZodObject>(
  schema: Schema,
  request: FastifyRequest,
): z.output<Schema> {
  const { data, error } = schema.safeParse(request.query);
  if (data) return data;
  const [issue] = error?.issues as [z.core.$ZodIssue];
  if (issue.code !== 'unrecognized_keys') throw badInput(String(issue.path[0]), issue.message);
  throw badInput(String(issue.keys[0]), `is not one of the options ${Object.keys(schema.shape).join(', ')}`);
}
