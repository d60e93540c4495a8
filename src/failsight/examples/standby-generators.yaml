# Two of three generators must run while the grid is away. All figures are illustrative.
title: Standby generators with an imperfect switch
mission_time: 2 yr
parameters:
  diesel_rate: 2e-4/h
  overhaul: 48 h
components:
  switchboard: {rate: 2 FPMH, repair_time: 12 h}
standby:
  generators:
    label: Two running sets and a warm spare
    units: 3
    needs: 2
    rate: diesel_rate
    dormancy: 0.1          # the spare ages at a tenth of the running rate
    switch_failure: 0.01   # at each change-over
    common_rate: 5 FPMH    # the shared fuel system
    repair: one_by_one
    repair_time: overhaul
  batteries:
    label: A new string, backed by the old one
    units:
      - {rate: 2e-5/h, repair_time: 24 h}
      - {rate: 8e-5/h, dormancy: 0.5, repair_time: 72 h}
    repair: one_by_one
blocks:
  power: {series: [generators, batteries, switchboard]}
