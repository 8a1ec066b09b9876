/** Anything that JSON escapes, or that takes more than a byte. */
const NOT_PLAIN = /[^ !#-[\]-~]/;
const DATE_BYTES = '"2027-01-05T00:00:00.000Z"'.length;

/** What a scalar's value takes in an answer. */
export function jsonBytes(value: unknown): number {
  if (typeof value === 'string' && !NOT_PLAIN.test(value)) return value.length + 2;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value).length;
  if (value == null) return 'null'.length;
  return value instanceof Date ? DATE_BYTES : Buffer.byteLength(JSON.stringify(value));
}

const PROPERTY_BYTES = 16;

/** About what a loader's results take in memory: rows, or lists or pages of rows. */
export function memoryBytes(value: unknown, depth = 4): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null || depth === 0) return 0;
  let bytes = 0;
  if (Array.isArray(value)) for (const item of value) bytes += PROPERTY_BYTES + memoryBytes(item, depth - 1);
  else for (const key in value) bytes += PROPERTY_BYTES + memoryBytes(value[key as keyof object], depth - 1);
  return bytes;
}
