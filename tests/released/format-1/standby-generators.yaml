failsight: 1
title: Standby generators with an imperfect switch
mission_time: 2 yr
parameters:
  diesel_rate: 2e-4/h
  overhaul: 48 h
components:
  switchboard: {rate: 2 FPMH, repair_time: 12 h}
standby:
  generators:
    units: 3
    needs: 2
    rate: diesel_rate
    dormancy: 0.1
    switch_failure: 0.01
    common_rate: 5 FPMH
    repair: one_by_one
    repair_time: overhaul
    label: Two running sets and a warm spare
  batteries:
    units: [{rate: 2e-5/h, repair_time: 24 h}, {rate: 8e-5/h, dormancy: 0.5, repair_time: 72 h}]
    repair: one_by_one
    label: A new string, backed by the old one
blocks:
  power: {series: [generators, batteries, switchboard]}
