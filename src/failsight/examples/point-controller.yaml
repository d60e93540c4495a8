# The whole way from a parts list to a verdict. All figures are illustrative.
#
# Two channels each switch one pole of a point machine's supply. The machine can run unbidden only if both are
# stuck on. Try --set self_test=48h: the second-fault time is then missed, and the exit status is 1.
title: Point controller, from the parts list to the verdict
mission_time: 1 yr

parameters:
  self_test: 4 h    # each channel proves this often that it can switch off
  make_safe: 1 min  # the other channel then cuts the supply

predictions:
  controller:
    table: point-controller.parts.csv  # rows without a rate take it from the catalogue, by type
    catalogue: starter
    environment: ground fixed
    rate_covers: needed                # a dark lamp switches nothing on
  driver:
    parts:
      - {part: Solid-state relay, quantity: 2, mtbf: 4e6 h, temperature: 70, activation_energy: 0.7, stress: 60 %}
      - {part: Gate drive, rate: 120 FIT}
    # Field returns carry 60 % of the weight.
    observed_failures: 3
    observed_time: 4e6 h
    catalogue_weight: 0.4

# Every fault of a board is taken to be dangerous, which errs on the safe side.
components:
  controller_a: &controller {rate: controller, test_interval: self_test, repair_time: make_safe}
  controller_b: *controller
  driver_a: &driver {rate: driver, test_interval: self_test, repair_time: make_safe}
  driver_b: *driver

gates:
  unbidden_throw: {and: [pole_a_on, pole_b_on], label: The point machine runs without a command}
  pole_a_on: {or: [controller_a, driver_a]}
  pole_b_on: {or: [controller_b, driver_b]}

second_fault:
  disclosure: {of: unbidden_throw}

targets:
  tolerable:
    tolerable_rate: 1e-4/h  # about one accident a year on the network
    factors: {hazards per accident: 10, share of signalling: 1/10, margin: 1/10, points on the network: 1/2000}

requirements:
  - {of: unbidden_throw, single_fault_tolerant: true}
  - {of: unbidden_throw, mean_frequency_below: tolerable}
  - {of: controller, mtbf_above: 5 yr}
  - {item: The channels share no supply and no clock, met: true, evidence: "Circuit diagram, sheets 2 and 3"}
