failsight: 1
title: Data centre power
mission_time: 10 yr
parameters:
  gen_test: 1 mo
  start_failure: lognormal(0.01, 3)
  grid_rate: lognormal(1.5/yr, 2)
components:
  grid: {rate: grid_rate, repair_time: 3 h}
  gen_1: {rate: 20 FPMH, on_demand: start_failure, repair_time: 48 h, test_interval: gen_test}
  gen_2: {rate: 20 FPMH, on_demand: start_failure, repair_time: 48 h, test_interval: gen_test}
  gen_3: {rate: 20 FPMH, on_demand: start_failure, repair_time: 48 h, test_interval: gen_test}
  ups_a: {rate: 10 FPMH, repair_time: 24 h}
  ups_b: {rate: 10 FPMH, repair_time: 24 h}
  board_a: {rate: 1 FPMH, repair_time: 12 h}
  board_b: {rate: 1 FPMH, repair_time: 12 h}
common_cause:
  gens: {members: [gen_1, gen_2, gen_3], mgl: [5 %, 0.3]}
crews:
  electrician: {repairs: [board_a, board_b, ups_a, ups_b]}
standby:
  chillers:
    units: 3
    needs: 2
    rate: 1e-4/h
    dormancy: 0.02
    switch_failure: start_failure
    repair: one_by_one
    repair_time: 48 h
blocks:
  source: {parallel: [grid, {needs: 2, of: [gen_1, gen_2, gen_3]}]}
  distribution:
    network: [[s, a, board_a], [s, b, board_b], [a, b], [a, load, ups_a], [b, load, ups_b]]
    between: [s, load]
  power: {series: [source, distribution]}
  hall: {series: [power, chillers]}
sweeps:
  testing: {of: power, figure: mean_probability, vary: gen_test, values: [1 wk, 1 mo, 3 mo]}
requirements:
- {of: power, availability_above: 99.999 %}
