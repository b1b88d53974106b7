inputs: []
outputs:
- pair(0,0)
- pair(0,1)
labels_have_values: true
initial: s
states:
  s:
    pair(0,1)!: bottom
    other_output: s
