constants: {N: 2}
types: {digit: 0..3, place: 0..N}
inputs: {put: [digit]}
outputs: {take: [digit]}
internal: {move: [place, digit]}
processes:
  cell:
    for: {i: 0..N - 1}
    variables: {value: digit}
    initial: empty
    states:
      empty:
        put(x)? when i == 0: full with value = x
        move(i, x)?: full with value = x
      full:
        move(i + 1, value)!: empty
        take(value)! when i == N - 1: empty
