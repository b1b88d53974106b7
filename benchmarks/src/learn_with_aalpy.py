"""AALpy's L# on one model, for each of some seeds. It prints what each run cost, or `-`.

Arguments: MODEL.aut, the budget, the number of seeds, and perhaps a deterministic RULE.aut. With a rule,
a run ends when the system breaks it, and each hypothesis is checked against it. Without one, a run ends
when the hypothesis is exact.
"""
import random
import re
import sys

from aalpy.base import SUL
from aalpy.learning_algs import run_Lsharp
from aalpy.oracles import RandomWpMethodEqOracle

BROKEN = "broken"


class Done(Exception):
    """Its argument says whether the run did what it was for."""


def read(path):
    """The initial state, and each state's targets by label."""
    header, *lines = open(path)
    rows = {}
    for line in lines:
        source, label, target = re.match(r'\((\d+),"(.*)",(\d+)\)', line).groups()
        rows.setdefault(source, {})[label] = target
    return re.search(r"\d+", header)[0], rows


def exchange(state, label):
    """The model's outputs up to silence, and its state then."""
    state, outputs = model[state][label], []
    while "!delta" not in model[state]:
        output = next(label for label in model[state] if label[0] == "!")
        outputs.append(output)
        state = model[state][output]
    return tuple(outputs), state


def watch(state, label, outputs):
    """The rule's next state; None once it has no more to say."""
    for step in (label, *outputs, "!delta"):
        if state in (None, BROKEN):
            break
        state = rule.get(state, {}).get(step, BROKEN if step[0] == "!" else None)
    return state


def search(hypothesis, start, step):
    """Shortest inputs on which `step` gives BROKEN, in the product with the hypothesis."""
    pending, seen = [(hypothesis.initial_state, start, ())], set()
    for own, other, path in pending:
        for label in inputs:
            pair = own.transitions[label], step(other, label, own.output_fun[label])
            if pair[1] == BROKEN:
                return (*path, label)
            if pair not in seen:
                seen.add(pair)
                pending.append((*pair, (*path, label)))


def compare(state, label, outputs):
    expected, state = exchange(state, label)
    return state if expected == outputs else BROKEN


class System(SUL):
    cost = 0

    def spend(self):
        self.cost += 1
        if self.cost > budget:
            raise Done(False)

    def pre(self):
        self.spend()
        self.state, self.watched = initial, rule_initial

    def post(self):
        pass

    def step(self, label):
        if label is None:
            return None
        self.spend()
        outputs, self.state = exchange(self.state, label)
        self.watched = watch(self.watched, label, outputs)
        if self.watched == BROKEN:
            raise Done(True)
        return outputs


class Oracle(RandomWpMethodEqOracle):
    def find_cex(self, hypothesis):
        if not rule and not search(hypothesis, initial, compare):
            raise Done(True)
        suspect = rule and search(hypothesis, rule_initial, watch)
        if suspect:
            self.sul.query(suspect)
        return suspect or super().find_cex(hypothesis)


initial, model = read(sys.argv[1])
budget, seeds = int(sys.argv[2]), int(sys.argv[3])
rule_initial, rule = read(sys.argv[4]) if sys.argv[4:] else (None, None)
inputs = sorted(label for label in model[initial] if label[0] == "?")
for seed in range(seeds):
    random.seed(seed)
    system = System()
    try:
        run_Lsharp(inputs, system, Oracle(inputs, system, num_tests=10**9), "mealy", print_level=0)
        print("-")
    except Done as done:
        print(system.cost if done.args[0] else "-")
