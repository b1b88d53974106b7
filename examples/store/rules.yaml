import: {api: api.yaml}
let:
  write: set(k, _)? or delete(k)?
rules:
  reads-last-write:
    for: {k: api.key, v: api.word}
    formula: always (get(k)? and (not write since set(k, v)?) -> answered value(v)!)
  deleted-is-missing:
    for: {k: api.key}
    formula: always (get(k)? and (not write since delete(k)?) -> answered missing!)
