name: redis
description: Transactions in Redis.
inputs: [MULTI, EXEC, DISCARD, WATCH, UNWATCH, SET, LPUSH_ON_TEXT, MALFORMED, TOUCH]
outputs: [OK, QUEUED, RESULTS, NIL, ERR, EXECABORT, WRONGTYPE]
groups:
  reply: [OK, QUEUED, RESULTS, NIL, ERR, EXECABORT, WRONGTYPE]
  command: [SET, LPUSH_ON_TEXT, UNWATCH]
  closing: [EXEC, DISCARD]
  misplaced: [MULTI, WATCH]
rules:
  one-reply:
    description: Every command gets exactly one reply. What another client does brings none.
    initial: idle
    states:
      idle: {TOUCH: idle, other_input: asked}
      asked: {reply: idle}

  # From here on, `not closing since MULTI` is "inside a transaction".
  multi-opens: always (MULTI and not previously (not closing since MULTI) -> answered OK)
  discard-closes: always (DISCARD and previously (not closing since MULTI) -> answered OK)
  no-closing-outside: always (closing and not previously (not closing since MULTI) -> answered ERR)
  no-nesting: always (misplaced and previously (not closing since MULTI) -> answered ERR)
  queued-inside: always (command and (not closing since MULTI) -> answered QUEUED)
  runs-outside: always ((SET or UNWATCH) and not (not closing since MULTI) -> answered OK)
  fails-outside: always (LPUSH_ON_TEXT and not (not closing since MULTI) -> answered WRONGTYPE)
  malformed: always (MALFORMED -> answered ERR)

  errors:
    description: A command that cannot be queued makes EXEC abort. One that fails as it runs does not.
    only: [closing, misplaced, MALFORMED, RESULTS, NIL, EXECABORT]
    initial: outside
    states:
      outside: {MULTI: sound, other: outside}
      # Whether a misplaced command spoils the transaction is left open.
      sound: {MALFORMED: spoilt, misplaced: sound | spoilt, EXEC: executing, DISCARD: outside, other: sound}
      spoilt: {EXEC: aborting, DISCARD: outside, other: spoilt}
      executing: {RESULTS: outside, NIL: outside}
      aborting: {EXECABORT: outside}

  watch:
    description: >-
      EXEC gives a null reply instead of results exactly when a watched key has changed.
      EXEC, DISCARD and UNWATCH end the watch.
    initial: free
    states:
      free: {WATCH: watching, MULTI: free_inside, other: free}
      watching: {TOUCH: changed, UNWATCH: free, MULTI: watching_inside, other: watching}
      changed: {UNWATCH: free, MULTI: changed_inside, other: changed}
      free_inside: {EXEC: succeeding, DISCARD: free, other: free_inside}
      watching_inside: {TOUCH: changed_inside, EXEC: succeeding, DISCARD: free, other: watching_inside}
      changed_inside: {EXEC: failing, DISCARD: free, other: changed_inside}
      succeeding: {RESULTS: free, EXECABORT: free}
      failing: {NIL: free, EXECABORT: free}
