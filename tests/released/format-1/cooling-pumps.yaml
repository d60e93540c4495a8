failsight: 1
title: Cooling with a shared spare pump, as a dynamic fault tree
mission_time: 30 d
parameters:
  pump_rate: 4e-5/h
components:
  pump_a: {rate: pump_rate}
  pump_b: {rate: pump_rate}
  spare_pump: {rate: pump_rate, dormancy: 0.1, label: serves the loop that needs it first}
  grid: {rate: 1e-4/h}
  generator: {rate: 1e-3/h, on_demand: 0.02, label: may fail to start}
  transfer_switch: {rate: 2e-6/h}
  pipe_burst: {rate: 2e-7/h}
  controller_a: {rate: 5e-6/h}
  controller_b: {rate: 5e-6/h}
dependencies:
  flooding:
    trigger: pipe_burst
    fails: [controller_a, controller_b]
    probability: 0.3
    label: a burst pipe may flood the control cabinet
gates:
  cooling_lost: {or: [both_loops, supply, control]}
  both_loops: {and: [loop_a, loop_b]}
  loop_a: {warm_spare: [pump_a, spare_pump]}
  loop_b: {warm_spare: [pump_b, spare_pump]}
  supply: {or: [both_sources, no_transfer]}
  both_sources: {cold_spare: [grid, generator]}
  no_transfer: {pand: [transfer_switch, grid]}
  control: {and: [controller_a, controller_b]}
