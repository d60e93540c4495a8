failsight: 1
title: A fibre ring with one cross link, between a control centre and an interlocking
mission_time: 5 yr
parameters:
  cuts: {value: 'lognormal(0.002/yr, 3)', label: Cable cuts per kilometre}
  splicing: 12 h
components:
  north_1: {rate: 14 * cuts, repair_time: splicing, type: cable, label: Centre to North (14 km)}
  north_2:
    rate: 22 * cuts
    repair_time: splicing
    type: cable
    label: North to the interlocking (22 km)
  south_1: {rate: 18 * cuts, repair_time: splicing, type: cable, label: Centre to South (18 km)}
  south_2: {rate: 9 * cuts, repair_time: splicing, type: cable, label: South to the interlocking (9 km)}
  cross: {rate: 6 * cuts, repair_time: splicing, type: cable, label: North to South (6 km)}
  north_switch: {rate: 4000 FIT, repair_time: 6 h, type: switch}
  south_switch: {rate: 4000 FIT, repair_time: 6 h, type: switch}
  router_a: {rate: 6000 FIT, repair_time: 4 h, type: router}
  router_b: {rate: 6000 FIT, repair_time: 4 h, type: router}
blocks:
  routers: {parallel: [router_a, router_b], label: Routers at the centre}
  link:
    network:
    - [centre, north, north_1]
    - [north, interlocking, north_2]
    - [centre, south, south_1]
    - [south, interlocking, south_2]
    - [north, south, cross]
    nodes: {centre: routers, north: north_switch, south: south_switch}
    between: [centre, interlocking]
    label: The centre reaches the interlocking
requirements:
- {of: link, availability_above: 0.999999, single_fault_tolerant: true}
