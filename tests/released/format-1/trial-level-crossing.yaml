failsight: 1
title: Automatic half-barrier level crossing
mission_time: 20 yr
parameters:
  trains: 60/d
  self_test: 8 h
predictions:
  board:
    quality_factor: 2
    rate_covers: needed
    parts:
    - part: CPU
      type: Processor core
      quantity: 1
      rate: 8.899999999999999e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - part: Flash
      type: Flash memory
      quantity: 1
      rate: 1.8e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - part: Optocouplers
      type: Optocoupler
      quantity: 6
      rate: 7e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - part: Resistors
      type: Resistor
      quantity: 40
      rate: 1.6e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - {part: Output relay, quantity: 2, rate: 1.5000000000000002e-07/h}
    - part: Status LED
      type: LED
      quantity: 4
      rate: 1.1999999999999998e-09/h
      needed: false
      origin: MIL-HDBK-217F, ground fixed
components:
  cpu_a:
    rate: 10 % * board
    repair_time: 1 min
    test_interval: self_test
    label: Channel holds the crossing open
  cpu_b:
    rate: 10 % * board
    repair_time: 1 min
    test_interval: self_test
    label: Channel holds the crossing open
  counter_1: {rate: 0.5 FPMH, test_interval: 1 d, label: Axle counter misses the train}
  counter_2: {rate: 0.5 FPMH, test_interval: 1 d, label: Axle counter misses the train}
  lamp_1: {rate: 20 FPMH, repair_time: 12 h}
  lamp_2: {rate: 20 FPMH, repair_time: 12 h}
  barrier: {rate: 4 FPMH, test_interval: 1 mo, label: Barrier stays up}
  mains: {rate: 2/yr, repair_time: 2 h}
  battery: {rate: 5 FPMH, test_interval: 6 mo}
common_cause:
  counters: {members: [counter_1, counter_2], beta: 1 %}
gates:
  controller: {and: [cpu_a, cpu_b]}
  not_activated: {or: [controller, {and: [counter_1, counter_2]}], label: Crossing is not switched on}
  no_lights: {or: [not_activated, {and: [lamp_1, lamp_2]}, {and: [mains, battery]}]}
  no_barrier: {or: [not_activated, barrier]}
event_trees:
  train:
    frequency: trains
    barriers: [no_lights, no_barrier]
    sequences:
      protected: {works: [no_lights, no_barrier], outcome: safe}
      lights_only: {works: [no_lights], fails: [no_barrier], factor: 1e-4, outcome: collision}
      barrier_only: {works: [no_barrier], fails: [no_lights], factor: 1e-4, outcome: collision}
      open: {fails: [no_lights, no_barrier], factor: 0.02, outcome: collision}
      lights_only_clear: {works: [no_lights], fails: [no_barrier], factor: 1 - 1e-4, outcome: near_miss}
      barrier_only_clear: {works: [no_barrier], fails: [no_lights], factor: 1 - 1e-4, outcome: near_miss}
      open_clear: {fails: [no_lights, no_barrier], factor: 0.98, outcome: near_miss}
second_fault:
  disclosure: controller
targets:
  thr: {tolerable_rate: 1e-5/h, factors: {share of crossings: 1/10, technical share: 1/10}}
  risk: {hazards: {Crossing open to a train: S3 A1 W2}}
requirements:
- {of: not_activated, mean_frequency_below: thr}
- {of: controller, sil_high_demand_at_least: 4, single_fault_tolerant: true}
- {of: train, outcome: collision, figure: mean_frequency, below: 0.05/yr}
