turn_based: true
initial: p
states:
  p: {x!: p, tau: q}
  q: {a?: r}
  r: {y!: p}
