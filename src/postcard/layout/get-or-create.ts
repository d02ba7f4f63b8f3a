/** What `Map` and `WeakMap` have in common. */
interface Store<Key, Value> {
  has(key: Key): boolean;
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The value under `key`. If there is none, `create` makes it and the map keeps it, even if it is `undefined`. */
export function getOrCreate<Key, Value>(
  map: Store<Key, Value>,
  key: NoInfer<Key>,
  create: () => NoInfer<Value>,
): Value {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as Value;
}
