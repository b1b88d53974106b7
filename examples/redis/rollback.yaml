# Plausible to anyone who knows SQL, and wrong: Redis runs the other commands all the same.
name: rollback
description: A transaction in which a command fails gives no results.
initial: outside
states:
  outside: {MULTI?: inside, other: outside}
  inside: {LPUSH_ON_TEXT?: doomed, EXEC?: outside, DISCARD?: outside, other: inside}
  doomed: {EXEC?: aborting, DISCARD?: outside, other: doomed}
  aborting: {RESULTS!: bottom, other_output: outside}
