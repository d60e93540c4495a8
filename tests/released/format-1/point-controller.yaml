failsight: 1
title: Point controller, from the parts list to the verdict
mission_time: 1 yr
parameters:
  self_test: 4 h
  make_safe: 1 min
predictions:
  controller:
    rate_covers: needed
    parts:
    - quality_factor: 10
      temperature: 55
      activation_energy: 0.4
      part: Processor
      type: Processor core
      quantity: 1
      rate: 8.899999999999999e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 10
      temperature: 55
      activation_energy: 0.6
      part: Program memory
      type: Flash memory
      quantity: 1
      rate: 1.8e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 10
      temperature: 55
      activation_energy: 0.6
      part: Data memory
      type: RAM
      quantity: 1
      rate: 2.2e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 8
      part: Input isolation
      type: Optocoupler
      quantity: 8
      rate: 7e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 2.1
      part: Clock
      type: Crystal
      quantity: 1
      rate: 9.6e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 10
      part: Resistors
      type: Resistor
      quantity: 24
      rate: 1.6e-08/h
      origin: MIL-HDBK-217F, ground fixed
    - quality_factor: 10
      part: Capacitors
      type: Capacitor
      quantity: 10
      rate: 6.4e-09/h
      origin: MIL-HDBK-217F, ground fixed
    - {quality_factor: 1, part: DC/DC converter, quantity: 1, rate: 9e-07/h}
    - quality_factor: 8
      part: Status lamps
      type: LED
      quantity: 4
      rate: 1.1999999999999998e-09/h
      needed: false
      origin: MIL-HDBK-217F, ground fixed
  driver:
    observed_failures: 3
    observed_time: 4e6 h
    catalogue_weight: 0.4
    parts:
    - temperature: 70
      activation_energy: 0.7
      stress: 60 %
      part: Solid-state relay
      quantity: 2
      mtbf: 4e6 h
    - {part: Gate drive, rate: 120 FIT}
components:
  controller_a: {rate: controller, repair_time: make_safe, test_interval: self_test}
  controller_b: {rate: controller, repair_time: make_safe, test_interval: self_test}
  driver_a: {rate: driver, repair_time: make_safe, test_interval: self_test}
  driver_b: {rate: driver, repair_time: make_safe, test_interval: self_test}
gates:
  unbidden_throw: {and: [pole_a_on, pole_b_on], label: The point machine runs without a command}
  pole_a_on: {or: [controller_a, driver_a]}
  pole_b_on: {or: [controller_b, driver_b]}
second_fault:
  disclosure: unbidden_throw
targets:
  tolerable:
    tolerable_rate: 1e-4/h
    factors:
      hazards per accident: 10
      share of signalling: 1/10
      margin: 1/10
      points on the network: 1/2000
requirements:
- {of: unbidden_throw, single_fault_tolerant: true}
- {of: unbidden_throw, mean_frequency_below: tolerable}
- {of: controller, mtbf_above: 5 yr}
- item: The channels share no supply and no clock
  met: true
  evidence: Circuit diagram, sheets 2 and 3
