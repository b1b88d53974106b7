name: tea
description: Button b gives tea, with or without milk.
initial: ready
states:
  ready: {"b?": pouring}
  pouring: {t!: top, t+m!: top}
