name: misuse
description: EXEC and DISCARD are errors outside a transaction, MULTI and WATCH inside one.
groups:
  closing: [EXEC?, DISCARD?]
initial: outside
states:
  outside: {closing: rejecting_outside, MULTI?: inside, other: outside}
  inside: {MULTI?: rejecting_inside, WATCH?: rejecting_inside, closing: outside, other: inside}
  rejecting_outside: {ERR!: outside}
  rejecting_inside: {ERR!: inside}
