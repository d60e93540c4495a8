failsight: 1
title: High-pressure trip to IEC 61508
mission_time: 10 yr
components:
  relief_valve: {rate: 1e-6/h, test_interval: 2 yr}
safety_functions:
  trip:
    test_interval: 1 yr
    repair_time: 8 h
    stages:
      transmitters: {voting: "2oo3", dangerous_rate: 800 FIT, diagnostic_coverage: 60 %, beta: 5 %}
      logic: {voting: "1oo1", dangerous_rate: 500 FIT, diagnostic_coverage: 99 %}
      valves: {voting: "1oo2", dangerous_rate: 3000 FIT, beta: 10 %}
    target_sil: 2
    label: Closes the feed on high pressure
gates:
  unprotected: {and: [trip, relief_valve], label: Neither the trip nor the relief valve would act}
targets:
  vessel_hazards: {hazards: {Vessel bursts: S3 A1 W1, Flange leaks: S2 A1 G1 W2, Relief valve lifts: S1 W3}}
requirements:
- {of: unprotected, mean_probability_below: 1e-4}
