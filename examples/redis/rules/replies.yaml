name: one reply
description: Every command gets exactly one reply. What another client does brings none.
inputs: [MULTI, EXEC, DISCARD, WATCH, UNWATCH, SET, LPUSH_ON_TEXT, MALFORMED, TOUCH]
outputs: [OK, QUEUED, RESULTS, NIL, ERR, EXECABORT, WRONGTYPE]
groups:
  reply: [OK, QUEUED, RESULTS, NIL, ERR, EXECABORT, WRONGTYPE]
initial: idle
states:
  idle: {TOUCH: idle, other_input: asked}
  asked: {reply: idle}
