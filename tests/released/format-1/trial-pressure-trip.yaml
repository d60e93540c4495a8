failsight: 1
title: Pipeline overpressure trip
mission_time: 12 yr
parameters:
  interval: 1 yr
components:
  valve_1: {rate: 2.5 FPMH, repair_time: 1 d, test_interval: interval, test_coverage: 0.95}
  valve_2:
    rate: 2.5 FPMH
    repair_time: 1 d
    test_interval: interval
    first_test: interval / 2
    test_coverage: 0.95
common_cause:
  valves: {members: [valve_1, valve_2], beta: 5 %}
safety_functions:
  sensing:
    test_interval: interval
    repair_time: 8 h
    stages:
      transmitters: {voting: "2oo3", dangerous_rate: 600 FIT, diagnostic_coverage: 70 %, beta: 5 %}
      logic: {voting: "1oo2", dangerous_rate: 400 FIT, diagnostic_coverage: 99 %, beta: 2 %}
gates:
  no_trip: {or: [sensing, {and: [valve_1, valve_2]}], label: Pipeline is not isolated}
schedules:
  plan:
    of: no_trip
    test_cost: 5000
    intervals: [3 mo, 6 mo, 1 yr, 2 yr]
    minimize: cost
    mean_probability_below: 1e-3
searches:
  longest: {of: no_trip, figure: mean_probability, vary: interval, between: [3 mo, 4 yr], at_most: 1e-3}
requirements:
- {of: no_trip, sil_at_least: 3}
- {of: sensing, figure: hardware_fault_tolerance, at_least: 1}
