/**
 * Has V8 store some numbers of an object, or all of them, as doubles from the start. Otherwise the first fraction in
 * such a field costs all the optimised code that uses the object.
 */
export function withDoubles<T extends object>(object: T, ...keys: (keyof T)[]): T {
  const fields = object as Record<PropertyKey, unknown>;
  for (const key of keys.length > 0 ? keys : Object.keys(object)) {
    const value = fields[key];
    if (Array.isArray(value)) withDoubles(value);
    if (typeof value !== 'number') continue;
    fields[key] = 0.5;
    fields[key] = value;
  }
  return object;
}
