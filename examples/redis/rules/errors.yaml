name: errors
description: A command that cannot be queued makes EXEC abort. One that fails as it runs does not.
groups:
  misplaced: [MULTI?, WATCH?]
initial: outside
states:
  outside: {MULTI?: sound, other: outside}
  # Whether a misplaced command spoils the transaction is left open.
  sound: {MALFORMED?: spoiling, misplaced: sound | spoilt, EXEC?: executing, DISCARD?: outside, other: sound}
  spoiling: {ERR!: spoilt}
  spoilt: {EXEC?: aborting, DISCARD?: outside, other: spoilt}
  executing: {RESULTS!: outside, NIL!: outside}
  aborting: {EXECABORT!: outside}
