# Redundancy hides faults: calls still pass, so nobody reports them. How many pile up, how hard must we look, and
# how often does a campaign fall due? The figures are illustrative.
title: Faults that pile up unseen in a telephone exchange
mission_time: 15 yr

parameters:
  search_time: 10 yr   # the mean time until a fault is noticed; try --set search_time=3yr

hidden_faults:
  switching_network:
    label: Five stages of eight crosspoint cards
    rate: 1e-5/h
    discovery_time: search_time
    repair_time: 10 h
    structure: {stages: 5, width: 8, load: 0.2, other_loads: [0.1, 0.3]}
    min_efficiency: 0.99        # the alarm: fewer than 99 calls in 100 pass
    campaign_efficiency: 0.7    # a campaign finds 70 % of the hidden faults
    campaign_damage: 0.01       # and leaves one sound card in 100 faulty

  trunk_group:
    label: Thirty trunks to the next exchange
    observed_rate: 0.03/yr      # what the repair log shows for each trunk; the true rate is worked out
    discovery_time: search_time
    repair_time: 2 d
    structure: {trunks: 30, traffic: 15}
    min_efficiency: 0.98
