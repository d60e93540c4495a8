failsight: 1
title: Event trees with common cause, for a reactor vessel's cooling
mission_time: 1 yr
parameters:
  pump_rate: lognormal(2e-5/h, 3)
components:
  bus: {probability: 2e-5, label: Control power bus}
  sensor_1: {probability: 4e-3, type: sensor}
  sensor_2: {probability: 4e-3, type: sensor}
  sensor_3: {probability: 4e-3, type: sensor}
  valve: {probability: 1e-3, label: Isolation valve sticks}
  pump_A: {rate: pump_rate, test_interval: 30 d, type: pump}
  pump_B: {rate: pump_rate, test_interval: 30 d, first_test: 15 d, type: pump}
  diesel: {probability: 0.02, label: Diesel generator does not start}
house_events:
  grid_lost: false
common_cause:
  pumps: {members: [pump_A, pump_B], beta: 5 %}
  sensors: {members: [sensor_1, sensor_2, sensor_3], mgl: [0.1, 0.3]}
gates:
  isolation:
    or: [bus, valve, {atleast: 2, of: [sensor_1, sensor_2, sensor_3]}]
    label: The leak is not isolated
  cooling: {or: [bus, {and: [pump_A, pump_B]}, {and: [grid_lost, diesel]}], label: No train cools}
event_trees:
  pipe_break:
    frequency: 0.01/yr
    barriers: [isolation, cooling]
    sequences:
      isolated: {works: [isolation], outcome: safe}
      cooled: {works: [cooling], fails: [isolation], outcome: safe}
      overheated: {fails: [isolation, cooling], outcome: damage}
  blackout:
    frequency: 0.05/yr
    set: {grid_lost: true}
    sequences:
      cooled: {works: [cooling], outcome: safe}
      grid_back_in_time: {fails: [cooling], factor: 0.99, outcome: safe}
      overheated: {fails: [cooling], factor: 0.01, outcome: damage}
requirements:
- {outcome: damage, mean_frequency_below: 2e-5/yr}
