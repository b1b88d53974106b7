description: A correct machine.
inputs: [on, a, b, take]
outputs: [c, t, c+m, t+m]
initial: asleep
states:
  asleep: {on: idle}
  idle: {a: brewing, b: steeping}
  brewing: {c: full}
  steeping: {t+m: full}
  full: {take: idle}
