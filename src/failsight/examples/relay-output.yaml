# A worksheet of two levels, an FMEA drafted from the logic, and the deterministic check of fault sequences.
# All figures are illustrative.
title: "Relay output of a signal: FMECA and fault sequences"

components:
  a_stays_on: &stuck {rate: 115 FIT}
  b_stays_on: *stuck
  monitor_blind: {rate: 200 FIT}
  supply_lost: {rate: 2000 FIT, repair_time: 4 h}

gates:
  false_clear: {and: [a_stays_on, b_stays_on, {not: shut_down}], label: The signal clears without a command}
  # The monitor cuts the supply when a contact stays on. It holds the supply off only while it works itself.
  shut_down: {or: [supply_lost, {and: [{or: [a_stays_on, b_stays_on]}, {not: monitor_blind}]}]}

fmeca:
  worksheet: relay-output.fmeca.csv
  drafted: {of: [false_clear, shut_down]}

fault_sequences:
  # It takes three faults. Without max_faults they are listed as dangerous, and the check fails.
  up_to_two: {hazard: false_clear, safe_state: shut_down, max_faults: 2}

requirements:
  - {of: worksheet, figure: max_rpn, below: 125}
