description: Messages arrive once and in order, and each is confirmed after it arrives.
constants: {WINDOW: 2}
types: {message: [red, blue]}
inputs: {send: [message]}
outputs: {deliver: [message], confirm: []}
variables:
  sent: message[..WINDOW]
  owed: 0..WINDOW
initial: open
states:
  open:
    send(m)? when len(sent) + owed < WINDOW: open with push(sent, m)
    deliver(sent[0])! when len(sent) > 0: open with pop(sent), owed = owed + 1
    confirm! when owed > 0: open with owed = owed - 1
