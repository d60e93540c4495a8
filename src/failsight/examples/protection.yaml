# Three trains (A, B, C) each measure a vessel's pressure, share their readings, and vote two out of three.
# Their three relays then open the trip circuit, again two out of three.
# No fault tree is drawn here: both are generated from the hardware, its links and the functions.
# All figures are illustrative.
title: Three-train overpressure protection with adaptive voting
mission_time: 4 yr

parameters:
  field_test: 1 yr     # try --set "field_test=2 yr"
  cabinet_test: 0.5 yr
  repair: 8 h

# The rule base: how each type of unit fails. Faults that the diagnostics detect are repaired at once;
# the others stay hidden until the next proof test.
types:
  transmitter:
    depends_on: calibration
    modes:
      fails: {rate: 1.5e-6/h, diagnostic_coverage: 0.7, repair_time: 1 d, test_interval: field_test}
  calibration:         # a common cause: one mistake, made on all three transmitters
    routable: false
    modes:
      set_too_high: {probability: 1e-5, effect: masking}
  input_card:
    depends_on: power_supply
    modes:
      fails: {rate: 800 FIT, diagnostic_coverage: 0.9, repair_time: repair, test_interval: cabinet_test}
  processor:
    depends_on: power_supply
    modes:
      fails: {rate: 2000 FIT, diagnostic_coverage: 0.98, repair_time: repair, test_interval: cabinet_test}
  fibre:
    modes:
      cut: {rate: 300 FIT, diagnostic_coverage: 1, repair_time: repair}
  power_supply:
    routable: false
    modes:
      dead: {rate: 4e-6/h, diagnostic_coverage: 1, repair_time: repair}
  relay:
    modes:
      welded: {rate: 300 FIT, test_interval: cabinet_test, effect: masking}
      drops_out: {rate: 900 FIT, repair_time: repair, effect: spurious}
  trip_circuit:
    routable: false
    modes:
      broken_wire: {rate: 20 FIT, repair_time: repair, effect: spurious}

architectures:
  fails_to_trip: &system
    label: The system does not trip on high pressure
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
    links:             # each row joins its neighbours; signals take the shortest way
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
      # An adaptive voter leaves out a reading that is known to be bad: two out of three becomes one out of two.
      vote_A: &voter {vote: 2, of: [high_A, high_B, high_C], logic: adaptive, degrade: toward_action, runs_on: CPU_A}
      vote_B: {<<: *voter, runs_on: CPU_B}
      vote_C: {<<: *voter, runs_on: CPU_C}
      # Relay contacts cannot leave a train out. `active` just passes the status on, as the alarms do.
      trip: {vote: 2, of: [vote_A, vote_B, vote_C], logic: active, runs_on: Trip}
    output: trip
    failure: masking
  spurious_trip:
    <<: *system
    label: The system trips at normal pressure
    failure: spurious

requirements:
  - {of: fails_to_trip, mean_probability_below: 1e-4}
  - {of: spurious_trip, mean_frequency_below: 0.01/yr}
