failsight: 1
title: Three-train overpressure protection with adaptive voting
mission_time: 4 yr
parameters:
  field_test: 1 yr
  cabinet_test: 0.5 yr
  repair: 8 h
types:
  transmitter:
    modes:
      fails: {rate: 1.5e-6/h, repair_time: 1 d, test_interval: field_test, diagnostic_coverage: 0.7}
    depends_on: calibration
  calibration: {modes: {set_too_high: {probability: 1e-5, effect: masking}}, routable: false}
  input_card:
    modes:
      fails:
        rate: 800 FIT
        repair_time: repair
        test_interval: cabinet_test
        diagnostic_coverage: 0.9
    depends_on: power_supply
  processor:
    modes:
      fails:
        rate: 2000 FIT
        repair_time: repair
        test_interval: cabinet_test
        diagnostic_coverage: 0.98
    depends_on: power_supply
  fibre: {modes: {cut: {rate: 300 FIT, repair_time: repair, diagnostic_coverage: 1}}}
  power_supply: {modes: {dead: {rate: 4e-6/h, repair_time: repair, diagnostic_coverage: 1}}, routable: false}
  relay:
    modes:
      welded: {rate: 300 FIT, test_interval: cabinet_test, effect: masking}
      drops_out: {rate: 900 FIT, repair_time: repair, effect: spurious}
  trip_circuit:
    modes: {broken_wire: {rate: 20 FIT, repair_time: repair, effect: spurious}}
    routable: false
architectures:
  fails_to_trip:
    hardware:
      PT_A: transmitter
      PT_B: transmitter
      PT_C: transmitter
      Setpoint: calibration
      AI_A: input_card
      AI_B: input_card
      AI_C: input_card
      CPU_A: processor
      CPU_B: processor
      CPU_C: processor
      Link_AB: fibre
      Link_BC: fibre
      Link_CA: fibre
      PSU_A: power_supply
      PSU_B: power_supply
      PSU_C: power_supply
      Relay_A: relay
      Relay_B: relay
      Relay_C: relay
      Trip: trip_circuit
    links:
    - [PT_A, AI_A, CPU_A, Relay_A, Trip]
    - [PT_B, AI_B, CPU_B, Relay_B, Trip]
    - [PT_C, AI_C, CPU_C, Relay_C, Trip]
    - [CPU_A, Link_AB, CPU_B, Link_BC, CPU_C, Link_CA, CPU_A]
    - [AI_A, PSU_A, CPU_A]
    - [AI_B, PSU_B, CPU_B]
    - [AI_C, PSU_C, CPU_C]
    - [PT_A, Setpoint, PT_B]
    - [PT_C, Setpoint]
    functions:
      high_A: {runs_on: PT_A}
      high_B: {runs_on: PT_B}
      high_C: {runs_on: PT_C}
      vote_A:
        of: [high_A, high_B, high_C]
        runs_on: CPU_A
        vote: 2
        logic: adaptive
        degrade: toward_action
      vote_B:
        of: [high_A, high_B, high_C]
        runs_on: CPU_B
        vote: 2
        logic: adaptive
        degrade: toward_action
      vote_C:
        of: [high_A, high_B, high_C]
        runs_on: CPU_C
        vote: 2
        logic: adaptive
        degrade: toward_action
      trip: {of: [vote_A, vote_B, vote_C], runs_on: Trip, vote: 2, logic: active}
    output: trip
    failure: masking
    label: The system does not trip on high pressure
  spurious_trip:
    hardware:
      PT_A: transmitter
      PT_B: transmitter
      PT_C: transmitter
      Setpoint: calibration
      AI_A: input_card
      AI_B: input_card
      AI_C: input_card
      CPU_A: processor
      CPU_B: processor
      CPU_C: processor
      Link_AB: fibre
      Link_BC: fibre
      Link_CA: fibre
      PSU_A: power_supply
      PSU_B: power_supply
      PSU_C: power_supply
      Relay_A: relay
      Relay_B: relay
      Relay_C: relay
      Trip: trip_circuit
    links:
    - [PT_A, AI_A, CPU_A, Relay_A, Trip]
    - [PT_B, AI_B, CPU_B, Relay_B, Trip]
    - [PT_C, AI_C, CPU_C, Relay_C, Trip]
    - [CPU_A, Link_AB, CPU_B, Link_BC, CPU_C, Link_CA, CPU_A]
    - [AI_A, PSU_A, CPU_A]
    - [AI_B, PSU_B, CPU_B]
    - [AI_C, PSU_C, CPU_C]
    - [PT_A, Setpoint, PT_B]
    - [PT_C, Setpoint]
    functions:
      high_A: {runs_on: PT_A}
      high_B: {runs_on: PT_B}
      high_C: {runs_on: PT_C}
      vote_A:
        of: [high_A, high_B, high_C]
        runs_on: CPU_A
        vote: 2
        logic: adaptive
        degrade: toward_action
      vote_B:
        of: [high_A, high_B, high_C]
        runs_on: CPU_B
        vote: 2
        logic: adaptive
        degrade: toward_action
      vote_C:
        of: [high_A, high_B, high_C]
        runs_on: CPU_C
        vote: 2
        logic: adaptive
        degrade: toward_action
      trip: {of: [vote_A, vote_B, vote_C], runs_on: Trip, vote: 2, logic: active}
    output: trip
    failure: spurious
    label: The system trips at normal pressure
requirements:
- {of: fails_to_trip, mean_probability_below: 1e-4}
- {of: spurious_trip, mean_frequency_below: 0.01/yr}
