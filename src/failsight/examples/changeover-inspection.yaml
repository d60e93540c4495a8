# A reserve is only as good as the device that switches to it, and that device fails unseen. Does it pay to inspect
# it, by which policy, and how often? The figures are illustrative.
title: Inspecting the transfer switch of a standby supply

inspections:
  yearly: &switch
    label: A full inspection every year
    life: {weibull: {shape: 2, scale: 8 yr}}
    modes: {no_switch: 0.7, false_switch: 0.3}
    # A false switch-over is noticed soon. A switch that will not move shows only when the mains fail.
    unaided_discovery_time: {no_switch: 3 yr, false_switch: 2 d}
    policy: {periodic: 1 yr}
    duration: 6 h
    detection_probability: 0.9
    failure_cost: 5/h           # the risk of each hour without a reserve, in money
    inspection_cost: 600
    monitoring_cost: 2500/yr    # for the comparison with continuous inspection

  with_stand_in:
    <<: *switch
    label: The same, while a hired switch stands in
    stand_in: true
    inspection_cost: 900
