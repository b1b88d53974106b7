name: milk
description: Button b gives a drink with milk.
initial: ready
states:
  ready: {"b?": coffee | tea}
  coffee: {c+m!: top}
  tea: {t+m!: top}
