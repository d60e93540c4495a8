"""Injects faults into an architecture and pushes signal values through it. It shares no code with the generator.

A signal is a value (act or rest) and a flag that marks it as bad. A fault forces the wrong value, and sets the flag if
it is detected. An architecture is the plain mapping that a model file holds, and every route is given in `ways`.
"""

import itertools

from tests.three_states import DETECTED, SOUND, UNDETECTED


class Simulator:
    def __init__(self, plant, ways):
        self.plant, self.ways = plant, ways
        self.demand = plant["failure"] == "masking"
        self.links = {pair for row in plant["links"] for a, b in itertools.pairwise(row) for pair in ((a, b), (b, a))}

    def rules(self, unit):
        return self.plant["types"][self.plant["hardware"][unit]]

    def linked(self, unit, kind):
        return [other for one, other in self.links if one == unit and self.plant["hardware"][other] == kind]

    def acting(self, unit, faults):
        """Each mode of the unit that is injected and has an effect here, with its channel and state."""
        for (where, name, channel), state in faults.items():
            mode = self.rules(where)["modes"][name]
            applies = where == unit and ("linked_to" not in mode or self.linked(unit, mode["linked_to"]))
            if applies and mode.get("effect", "both") in ("both", self.plant["failure"]):
                yield mode, channel, state

    def troubles(self, unit, channel, faults):
        """The states of all faults that a signal on that channel of the unit suffers."""
        found = [state for _, hit, state in self.acting(unit, faults) if hit in (None, channel)]
        for other in (other for one, other in self.links if one == unit):
            spreading = [(mode, state) for mode, _, state in self.acting(other, faults) if mode.get("spreads")]
            found += [state for mode, state in spreading if mode["linked_to"] == self.plant["hardware"][unit]]
        for support in self.rules(unit).get("depends_on", ()):
            each = [self.troubles(other, unit, faults) for other in self.linked(unit, support["type"])]
            needed = support.get("needs", len(each))
            if sum(not troubles for troubles in each) < needed:
                found.append(DETECTED if sum(DETECTED not in troubles for troubles in each) < needed else UNDETECTED)
        return found

    def through(self, signal, unit, channel, faults):
        troubles = self.troubles(unit, channel, faults)
        return (not self.demand, signal[1] or DETECTED in troubles) if troubles else signal

    def vote(self, function, signals):
        votes, logic = function["vote"], function.get("logic", "normal")
        good = [value for value, bad in signals if not bad]
        if logic == "adaptive":
            if not good:
                return not self.demand, True
            dropped = len(signals) - len(good)
            needed = min(votes, len(good)) if function["degrade"] == "toward_rest" else max(1, votes - dropped)
            return sum(good) >= needed, False
        # The flag goes on if the marked inputs alone would have given the wrong answer.
        if_rest_were_right = [value if bad else self.demand for value, bad in signals]
        known_wrong = (sum(if_rest_were_right) >= votes) != self.demand
        return sum(value for value, _ in signals) >= votes, logic == "active" and known_wrong

    def output(self, faults):
        """The output's state, for faults given as {(unit, mode, channel): state}."""
        functions, signals = self.plant["functions"], {}
        for name, function in functions.items():
            inputs = []
            for feeder in function.get("of", ()):
                signal = signals[feeder]
                for unit in self.ways[functions[feeder]["runs_on"], function["runs_on"]][1:-1]:
                    signal = self.through(signal, unit, feeder, faults)
                inputs.append(signal)
            signal = self.vote(function, inputs) if inputs[1:] else inputs[0] if inputs else (self.demand, False)
            signals[name] = self.through(signal, function["runs_on"], name, faults)
        value, bad = signals[self.plant["output"]]
        return SOUND if value == self.demand else DETECTED if bad else UNDETECTED
