# A store that remembers its last read. With `--set STALE=true`, a delete leaves that in place.
import: {api: api.yaml}
constants: {STALE: false}
turn_based: true
variables:
  table: api.word[api.KEYS]
  present: bool[api.KEYS]
  cached: bool
  last_key: api.key
  last_value: api.word
initial: idle
states:
  idle:
    set(k, v)?: done with table[k] = v, present[k] = true, cached = cached and k != last_key
    delete(k)?: done with present[k] = false, cached = cached and (k != last_key or STALE)
    get(last_key)? when cached: found
    get(k)? when not (cached and k == last_key): looking with last_key = k, cached = false
  looking:
    tau when present[last_key]: found with last_value = table[last_key], cached = true
    missing! when not present[last_key]: idle
  found:
    value(last_value)!: idle
  done:
    ok!: idle
