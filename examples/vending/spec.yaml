# The vending machine of "Combining Partial Specifications using Alternating Interface Automata"
# (Ramon Janssen). The imports are its p, q, r and t.
name: vending
description: Once it is on, the machine obeys the rules for coffee, tea and milk, drink after drink.
import:
  coffee: coffee.yaml
  tea: tea.yaml
  milk: milk.yaml
  again: again.yaml
initial: asleep
states:
  asleep: {"on?": coffee & tea & milk & again}
