name: coffee
description: Button a gives coffee.
initial: ready
states:
  ready: {"a?": pouring}
  pouring: {c!: top}
