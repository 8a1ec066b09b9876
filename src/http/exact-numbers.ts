import {
  type ASTVisitor,
  type FloatValueNode,
  getNamedType,
  GraphQLError,
  type IntValueNode,
  isSpecifiedScalarType,
  type ValidationContext,
} from 'graphql';
import { inexactNumber, Points } from '../schema/scalars';

const NUMBER = /^-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;
/** JSON.parse reads it as Infinity, which JSON cannot otherwise hold and no scalar takes. */
export const INEXACT = '1e999';

/** Whether a number's text would come back from JavaScript as another number. 0.1 and 1e21 come back the same. */
export function losesDigits(text: string): boolean {
  const written = decimalOf(text);
  return written !== undefined && written !== decimalOf(String(Number(text)));
}

/** One spelling for each size of number: 1.50 and 15e-1 are both 15e-1. Nothing, if the text is no JSON number. */
function decimalOf(text: string): string | undefined {
  const [, whole, fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return end === 0
    ? '0'
    : `${digits.slice(0, end)}e${Number(exponent) - fraction.length + digits.length - end}`;
}

/** A validation rule for the numbers in a query's text that a scalar such as JSON would round. */
export function exactLiterals(context: ValidationContext): ASTVisitor {
  const check = (node: IntValueNode | FloatValueNode): void => {
    const type = getNamedType(context.getInputType());
    // ID keeps a literal's text, and Int and Points refuse what they cannot hold.
    if (type && (isSpecifiedScalarType(type) || type.name === Points.name) && type.name !== 'Float') return;
    if (!losesDigits(node.value)) return;
    const originalError = inexactNumber();
    context.reportError(new GraphQLError(originalError.message, { nodes: node, originalError }));
  };
  return { IntValue: check, FloatValue: check };
}
