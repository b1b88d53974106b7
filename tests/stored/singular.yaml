name: test for vending
description: Once it is on, the machine obeys the rules for coffee, tea and milk, drink after drink.
inputs:
- on
- a
- b
- take
outputs:
- c
- t+m
- t
- c+m
initial: '0'
states:
  '0':
    on?: '1'
    c!: bottom
    t+m!: bottom
    t!: bottom
    c+m!: bottom
    other_output: top
  '1':
    b?: '2'
    c!: bottom
    t+m!: bottom
    t!: bottom
    c+m!: bottom
    other_output: top
  '2':
    c!: bottom
    t+m!: '3'
    t!: bottom
    c+m!: bottom
    other_output: top
  '3':
    c!: bottom
    take?: '4'
    t+m!: bottom
    t!: bottom
    c+m!: bottom
    other_output: top
  '4':
    b?: '5'
    c!: bottom
    t+m!: bottom
    t!: bottom
    c+m!: bottom
    other_output: top
  '5':
    c!: bottom
    t!: bottom
    c+m!: bottom
    other_output: top
