failsight: 1
title: 'Relay output of a signal: FMECA and fault sequences'
components:
  a_stays_on: {rate: 115 FIT}
  b_stays_on: {rate: 115 FIT}
  monitor_blind: {rate: 200 FIT}
  supply_lost: {rate: 2000 FIT, repair_time: 4 h}
gates:
  false_clear: {and: [a_stays_on, b_stays_on, {not: shut_down}], label: The signal clears without a command}
  shut_down: {or: [supply_lost, {and: [{or: [a_stays_on, b_stays_on]}, {not: monitor_blind}]}]}
fmeca:
  worksheet:
    modes:
    - item: Relay
      assembly: Output stage
      mode: Contacts weld
      effect: Stays on
      occurrence: 3
      detection: 4
      mode_ratio: 0.2
      effect_probability: 1
      rate: 4.0000000000000003e-07/h
    - item: Relay
      assembly: Output stage
      mode: Coil opens
      effect: Drops out
      occurrence: 5
      detection: 2
      mode_ratio: 0.8
      effect_probability: 1
      rate: 4.0000000000000003e-07/h
    - item: Transistor
      assembly: Output stage
      mode: Shorts
      effect: Stays on
      occurrence: 3
      detection: 4
      mode_ratio: 0.7
      effect_probability: 1
      rate: 5.0000000000000004e-08/h
    - item: Transistor
      assembly: Output stage
      mode: Opens
      effect: Drops out
      occurrence: 2
      detection: 2
      mode_ratio: 0.3
      effect_probability: 1
      rate: 5.0000000000000004e-08/h
    - item: Diode
      assembly: Output stage
      mode: Shorts
      effect: Drops out
      occurrence: 2
      detection: 2
      mode_ratio: 0.6
      effect_probability: 1
      rate: 1e-08/h
    - item: Diode
      assembly: Output stage
      mode: Opens
      effect: Stays on
      occurrence: 1
      detection: 9
      mode_ratio: 0.4
      effect_probability: 0.1
      rate: 1e-08/h
    - item: Output stage
      mode: Stays on
      effect: One barrier against a false clear is lost
      severity: 9
    - {item: Output stage, mode: Drops out, effect: The signal returns to stop, severity: 3}
  drafted: {of: [false_clear, shut_down]}
fault_sequences:
  up_to_two: {hazard: false_clear, safe_state: shut_down, max_faults: 2}
requirements:
- {of: worksheet, figure: max_rpn, below: 125}
