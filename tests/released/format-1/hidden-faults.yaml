failsight: 1
title: Faults that pile up unseen in a telephone exchange
mission_time: 15 yr
parameters:
  search_time: 10 yr
hidden_faults:
  switching_network:
    rate: 1e-5/h
    discovery_time: search_time
    repair_time: 10 h
    structure: {stages: 5, width: 8, load: 0.2, other_loads: [0.1, 0.3]}
    min_efficiency: 0.99
    campaign_efficiency: 0.7
    campaign_damage: 0.01
    label: Five stages of eight crosspoint cards
  trunk_group:
    observed_rate: 0.03/yr
    discovery_time: search_time
    repair_time: 2 d
    structure: {trunks: 30, traffic: 15}
    min_efficiency: 0.98
    label: Thirty trunks to the next exchange
