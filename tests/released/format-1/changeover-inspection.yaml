failsight: 1
title: Inspecting the transfer switch of a standby supply
inspections:
  yearly:
    life: {weibull: {shape: 2, scale: 8 yr}}
    modes: {no_switch: 0.7, false_switch: 0.3}
    policy: {periodic: 1 yr}
    duration: 6 h
    detection_probability: 0.9
    unaided_discovery_time: {no_switch: 3 yr, false_switch: 2 d}
    failure_cost: 5/h
    inspection_cost: 600
    monitoring_cost: 2500/yr
    label: A full inspection every year
  with_stand_in:
    life: {weibull: {shape: 2, scale: 8 yr}}
    modes: {no_switch: 0.7, false_switch: 0.3}
    policy: {periodic: 1 yr}
    duration: 6 h
    stand_in: true
    detection_probability: 0.9
    unaided_discovery_time: {no_switch: 3 yr, false_switch: 2 d}
    failure_cost: 5/h
    inspection_cost: 900
    monitoring_cost: 2500/yr
    label: The same, while a hired switch stands in
