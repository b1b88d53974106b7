description: After a tea, button a jams.
inputs: [on, a, b, take]
outputs: [c, t, c+m, t+m]
initial: asleep
states:
  asleep: {on: idle}
  idle: {a: brewing, b: steeping}
  brewing: {c: full}
  full: {take: idle}
  steeping: {t+m: sticky}
  sticky: {take: jammed}
  jammed: {b: steeping}
