failsight: 1
title: Proof tests of an overfill trip
mission_time: 10 yr
components:
  level_1: {rate: 3e-6/h, repair_time: 8 h, test_interval: 6 mo}
  level_2: {rate: 3e-6/h, repair_time: 8 h, test_interval: 6 mo}
  level_3: {rate: 3e-6/h, repair_time: 8 h, test_interval: 6 mo}
  solver: {rate: 5e-8/h, repair_time: 8 h, test_interval: 6 mo}
  valve_1: {rate: 6e-6/h, repair_time: 24 h, test_interval: 6 mo}
  valve_2: {rate: 6e-6/h, repair_time: 24 h, test_interval: 6 mo}
  solenoid_1: {rate: 2e-6/h, repair_time: 8 h, test_interval: 6 mo}
  solenoid_2: {rate: 2e-6/h, repair_time: 8 h, test_interval: 6 mo}
common_cause:
  transmitters: {members: [level_1, level_2, level_3], beta: 0.05}
  valves: {members: [valve_1, valve_2], beta: 0.05}
gates:
  no_trip:
    or:
    - {atleast: 2, of: [level_1, level_2, level_3]}
    - solver
    - {and: [{or: [valve_1, solenoid_1]}, {or: [valve_2, solenoid_2]}]}
schedules:
  same_money:
    of: no_trip
    test_cost: 150
    intervals: [1 mo, 3 mo, 6 mo, 1 yr, 2 yr]
    tests:
      shutoff_1: {test_cost: 400, components: [valve_1, solenoid_1]}
      shutoff_2: {test_cost: 400, components: [valve_2, solenoid_2]}
      logic: {test_cost: 500, components: [solver]}
    label: The least mean probability for what the tests cost now
  cheapest:
    of: no_trip
    test_cost: 150
    intervals: [1 mo, 3 mo, 6 mo, 1 yr, 2 yr]
    minimize: cost
    mean_probability_below: 1e-3
    tests:
      shutoff_1: {test_cost: 400, components: [valve_1, solenoid_1]}
      shutoff_2: {test_cost: 400, components: [valve_2, solenoid_2]}
      logic: {test_cost: 500, components: [solver]}
    label: The least cost that keeps the mean within the SIL 3 band
