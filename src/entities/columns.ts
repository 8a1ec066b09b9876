import { BigIntType, type EntityClass, ManyToOne, Property, type PropertyOptions } from '@mikro-orm/core';

type Options = PropertyOptions<object>;

export function Text(length: number, options: Options = {}): PropertyDecorator {
  return Property({ type: 'string', length, ...options }) as PropertyDecorator;
}

export function Time(options: Options = {}): PropertyDecorator {
  // Under the type 'datetime', a time loaded from SQLite never equals its snapshot, and every flush rewrites the row.
  return Property({ type: 'Date', length: 3, ...options }) as PropertyDecorator;
}

export function Integer(options: Options = {}): PropertyDecorator {
  return Property({ type: 'integer', ...options }) as PropertyDecorator;
}

/** A BIGINT read as a number, which is exact: no amount or balance may pass 2^53 - 1. */
export function Amount(options: Options = {}): PropertyDecorator {
  return Property({ type: new BigIntType('number'), ...options }) as PropertyDecorator;
}

/** A foreign key held as a plain id. Relations are followed by loaders, never by the entity. */
export function IdOf(
  target: () => EntityClass<object>,
  fieldName: string,
  options: { nullable?: boolean; primary?: boolean } = {},
): PropertyDecorator {
  const rules = { updateRule: 'no action', deleteRule: 'no action' };
  return ManyToOne(target, {
    mapToPk: true,
    fieldName,
    index: false,
    ...rules,
    ...options,
  }) as PropertyDecorator;
}
