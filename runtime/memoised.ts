/** The same function, which computes its value for each key only once. A `WeakMap` lets the keys go. */
export function memoised<Key, Value>(
  compute: (key: Key) => Value,
  known: {
    has(key: NoInfer<Key>): boolean;
    get(key: NoInfer<Key>): unknown;
    set(key: NoInfer<Key>, value: NoInfer<Value>): unknown;
  } = new Map(),
): (key: Key) => Value {
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}
