name: queueing
description: Between MULTI and EXEC or DISCARD a command is queued. Otherwise it runs at once.
groups:
  command: [SET?, LPUSH_ON_TEXT?, UNWATCH?]
initial: outside
states:
  outside: {MULTI?: opening, LPUSH_ON_TEXT?: failing, command: running, other: outside}
  running: {OK!: outside}
  failing: {WRONGTYPE!: outside}
  opening: {OK!: inside}
  inside: {command: queueing, EXEC?: outside, DISCARD?: discarding, other: inside}
  queueing: {QUEUED!: inside}
  discarding: {OK!: outside}
