# All proof tests are now done together, twice a year. What is the best use of the same money, and what is the
# cheapest schedule that reaches a target? The figures are illustrative.
title: Proof tests of an overfill trip
mission_time: 10 yr

components:
  level_1: &transmitter {rate: 3e-6/h, test_interval: 6 mo, repair_time: 8 h}
  level_2: *transmitter
  level_3: *transmitter
  solver: {rate: 5e-8/h, test_interval: 6 mo, repair_time: 8 h}
  valve_1: &valve {rate: 6e-6/h, test_interval: 6 mo, repair_time: 24 h}
  valve_2: *valve
  solenoid_1: &solenoid {rate: 2e-6/h, test_interval: 6 mo, repair_time: 8 h}
  solenoid_2: *solenoid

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
    label: The least mean probability for what the tests cost now
    of: no_trip
    intervals: &calendar [1 mo, 3 mo, 6 mo, 1 yr, 2 yr]
    test_cost: 150
    tests: &tests
      # Stroking a valve tests its solenoid too.
      shutoff_1: {components: [valve_1, solenoid_1], test_cost: 400}
      shutoff_2: {components: [valve_2, solenoid_2], test_cost: 400}
      logic: {components: [solver], test_cost: 500}

  cheapest:
    label: The least cost that keeps the mean within the SIL 3 band
    of: no_trip
    minimize: cost
    mean_probability_below: 1e-3
    intervals: *calendar
    test_cost: 150
    tests: *tests
