initial: p
states:
  p: {x!: p, a?: r}
  r: {y!: p}
