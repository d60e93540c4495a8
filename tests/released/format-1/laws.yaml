failsight: 1
title: One component of each kind, over time
mission_time: 2500 h
parameters:
  lam: 100000 FIT
components:
  lamp: {rate: lam, on_demand: 0.002}
  bearing: {weibull: {shape: 2.5, scale: 1 yr}}
  card: {rate: lam, on_demand: 0.002, repair_time: 1 d}
  relay: {rate: lam, test_interval: 1000 h}
  valve: {rate: lam, on_demand: 0.002, repair_time: 24 h, test_interval: 1000 h, first_test: 300 h}
  breaker: {rate: lam, test_interval: 1000 h, test_duration: 30 min}
  damper: {rate: 2 * lam, test_interval: 1000 h, test_coverage: 0.9}
  fan: {rate: 3 * lam, repair_time: 8 h}
gates:
  not_repaired: {or: [lamp]}
  wearing: {or: [bearing]}
  monitored: {or: [card]}
  tested: {or: [relay]}
  tested_and_repaired: {or: [valve]}
  off_during_test: {or: [breaker]}
  partly_tested: {or: [damper]}
  both_repairable: {and: [card, fan]}
