constants: {N: 2}
types: {digit: 0..3}
inputs: {put: [digit]}
outputs: {take: [digit]}
variables:
  held: digit[..N]
initial: open
states:
  open:
    put(x)? when len(held) < N: open with push(held, x)
    take(held[0])! when len(held) > 0: open with pop(held)
