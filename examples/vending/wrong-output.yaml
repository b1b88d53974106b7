description: One tea uses up the milk, and the next is served without.
inputs: [on, a, b, take]
outputs: [c, t, c+m, t+m]
initial: asleep
states:
  asleep: {on: idle}
  idle: {a: brewing, b: steeping}
  brewing: {c: full}
  full: {take: idle}
  steeping: {t+m: dry_full}
  dry_full: {take: dry_idle}
  dry_idle: {a: dry_brewing, b: dry_steeping}
  dry_brewing: {c: dry_full}
  dry_steeping: {t: dry_full}
