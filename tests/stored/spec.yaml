name: vending
description: Once it is on, the machine obeys the rules for coffee, tea and milk, drink after drink.
inputs:
- a
- b
- take
- on
outputs:
- c
- t
- t+m
- c+m
initial: asleep
states:
  asleep:
    on?: coffee.ready & tea.ready & milk.ready & again.ready
  coffee.ready:
    a?: coffee.pouring
  coffee.pouring:
    c!: top
  tea.ready:
    b?: tea.pouring
  tea.pouring:
    t!: top
    t+m!: top
  milk.ready:
    b?: milk.coffee | milk.tea
  milk.coffee:
    c+m!: top
  milk.tea:
    t+m!: top
  again.ready:
    a?: again.pouring
    b?: again.pouring
  again.pouring:
    c!: again.served
    t!: again.served
    t+m!: again.served
    c+m!: again.served
  again.served:
    take?: coffee.ready & tea.ready & milk.ready & again.ready
