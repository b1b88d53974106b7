# Go-back-N: a sender may have WINDOW messages under way, over links that lose any frame.
# It needs more sequence numbers than that. `--set NUMBERS=2` plants the classic fault.
constants: {WINDOW: 2, NUMBERS: 3}
types:
  message: [red, blue]
  number: 0..NUMBERS - 1
inputs: {send: [message]}
outputs: {deliver: [message], confirm: []}
internal:
  frame: [number, message]
  arrives: [number, message]
  ack: [number]
  returns: [number]
  lost: []
processes:
  sender:
    variables:
      buffer: message[..WINDOW]
      base: number            # that of the oldest message in the buffer
      acked: 0..WINDOW
    initial: up
    states:
      up:
        send(m)? when len(buffer) < WINDOW: up with push(buffer, m)
        frame(n, buffer[(n - base) % NUMBERS])! when (n - base) % NUMBERS < len(buffer): up
        returns(n)?: up with acked = (n - base) % NUMBERS
        confirm! when acked > 0: up with pop(buffer), base = (base + 1) % NUMBERS, acked = acked - 1
  out:
    variables: {n: number, m: message}
    initial: empty
    states:
      empty:
        frame(k, x)?: full with n = k, m = x
      full:
        arrives(n, m)!: empty
        lost!: empty
  receiver:
    variables: {expected: number, held: message}
    initial: waiting
    states:
      waiting:
        arrives(expected, m)?: holding with held = m
        arrives(n, _)? when n != expected: waiting
        ack(expected)!: waiting
      holding:
        deliver(held)!: waiting with expected = (expected + 1) % NUMBERS
  back:
    variables: {n: number}
    initial: empty
    states:
      empty:
        ack(k)?: full with n = k
      full:
        returns(n)!: empty
        lost!: empty
