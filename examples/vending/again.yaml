name: again
description: Either button gives a drink. Once it is taken, all rules hold again.
import:
  coffee: coffee.yaml
  tea: tea.yaml
  milk: milk.yaml
groups:
  button: ["a?", "b?"]
  drink: [c!, t!, c+m!, t+m!]
initial: ready
states:
  ready: {button: pouring}
  pouring: {drink: served}
  served: {"take?": coffee & tea & milk & ready}
