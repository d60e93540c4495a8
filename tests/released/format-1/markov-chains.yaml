failsight: 1
title: A proof-tested valve, and a bearing that is replaced by age
mission_time: 3 yr
parameters:
  dangerous: 4 FPMH
  coverage: 0.6
chains:
  valve:
    initial: sound
    down: [hidden, in_repair]
    transitions:
    - [sound, in_repair, coverage * dangerous]
    - [sound, hidden, (1 - coverage) * dangerous]
    - [in_repair, sound, 1 / (24 h)]
    periodic: [{interval: 1 yr, transitions: [[hidden, in_repair, 0.9]]}]
    costs: {in_repair: 800/h}
    label: Diagnostics find some faults at once, and a yearly test most of the rest
  bearing:
    initial: running
    down: [broken]
    transitions:
    - [running, broken, {weibull: {shape: 2.5, scale: 2 yr}}]
    - [running, exchange, {fixed: 1.2 yr}]
    - [broken, running, {lognormal: {median: 3 d, sigma: 0.6}}]
    - [exchange, running, 1 / (12 h)]
    groups: {stopped: [broken, exchange]}
    costs: {broken: 2000/h, exchange: 300/h}
    label: Clocks in place of rates make this chain semi-Markov
