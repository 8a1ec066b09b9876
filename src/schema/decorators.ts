import 'reflect-metadata';
import { Arg, type ClassType, Field, ID, ObjectType, registerEnumType } from 'type-graphql';

/** An object type whose plain fields are read straight off the parent, with no middleware. */
export function Output(name: string, description: string): ClassDecorator {
  return ObjectType(name, { description, simpleResolvers: true });
}

/** A mutation's one argument. */
export function InputArg(type: () => ClassType, nullable = false): ParameterDecorator {
  return Arg('input', type, { nullable, description: 'What to do.' }) as ParameterDecorator;
}

export function IdArg(description: string): ParameterDecorator {
  return Arg('id', () => ID, { description }) as ParameterDecorator;
}

export function CurrencyArg(): ParameterDecorator {
  return Arg('currency', () => String, CURRENCY) as ParameterDecorator;
}

export function CurrencyField(): PropertyDecorator {
  return Field(() => String, CURRENCY);
}

const CURRENCY = { defaultValue: 'POINTS', description: 'One of the configured currencies.' };

/** Registers an enum. The compiler makes sure that no value lacks its description. */
export function describeEnum<Values extends object>(
  values: Values,
  name: string,
  description: string,
  meanings: Record<keyof Values, string>,
): void {
  const valuesConfig = Object.fromEntries(
    Object.entries<string>(meanings).map(([value, meaning]) => [value, { description: meaning }]),
  );
  registerEnumType<object>(values, { name, description, valuesConfig });
}

/**
 * The cost of an unpaged list of up to 1,000 items. It is usually far shorter, and counts as 100; but lists within
 * it would multiply that error, so then it counts in full.
 */
export function longListCost({ childComplexity }: { childComplexity: number }): number {
  return 1 + childComplexity * (childComplexity > 100 ? 1000 : 100);
}
