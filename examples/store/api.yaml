constants: {KEYS: 2}
types:
  key: 0..KEYS - 1
  word: 0..3
inputs: {set: [key, word], delete: [key], get: [key]}
outputs: {ok: [], value: [word], missing: []}
