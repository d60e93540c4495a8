# A parts list, voting, the second-fault time, a THR and an event tree together. The figures are illustrative.
title: Automatic half-barrier level crossing
mission_time: 20 yr
parameters:
  trains: 60/d
  self_test: 8 h
predictions:
  board:
    catalogue: starter
    environment: ground fixed
    quality_factor: 2
    table: level-crossing.parts.csv
    rate_covers: needed
components:
  cpu_a: &cpu {rate: 10 % * board, test_interval: self_test, repair_time: 1 min, label: Channel holds the crossing open}
  cpu_b: *cpu
  counter_1: &counter {rate: 0.5 FPMH, test_interval: 1 d, label: Axle counter misses the train}
  counter_2: *counter
  lamp_1: &lamp {rate: 20 FPMH, repair_time: 12 h}
  lamp_2: *lamp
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
second_fault:
  disclosure: {of: controller}
targets:
  thr:
    tolerable_rate: 1e-5/h
    factors: {share of crossings: 1/10, technical share: 1/10}
  risk: {hazards: {Crossing open to a train: S3 A1 W2}}
event_trees:
  train:
    frequency: trains
    barriers: [no_lights, no_barrier]
    sequences:
      protected: {works: [no_lights, no_barrier], outcome: safe}
      lights_only: {works: [no_lights], fails: [no_barrier], factor: 1e-4, outcome: collision}
      barrier_only: {fails: [no_lights], works: [no_barrier], factor: 1e-4, outcome: collision}
      open: {fails: [no_lights, no_barrier], factor: 0.02, outcome: collision}
      lights_only_clear: {works: [no_lights], fails: [no_barrier], factor: 1 - 1e-4, outcome: near_miss}
      barrier_only_clear: {fails: [no_lights], works: [no_barrier], factor: 1 - 1e-4, outcome: near_miss}
      open_clear: {fails: [no_lights, no_barrier], factor: 0.98, outcome: near_miss}
requirements:
  - {of: not_activated, mean_frequency_below: thr}
  - {of: controller, single_fault_tolerant: true, sil_high_demand_at_least: 4}
  - {of: train, outcome: collision, figure: mean_frequency, below: 0.05/yr}
