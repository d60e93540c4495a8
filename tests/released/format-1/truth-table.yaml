failsight: 1
components:
  V1: {states: {open: {rate: 2e-6/h}, shut: {rate: 1e-6/h, detected: true}}}
  V2: {states: {open: {rate: 2e-6/h}, shut: {rate: 1e-6/h, detected: true}}}
gates:
  line:
    of: [V1, V2]
    table: [[shut, any, blocked], [any, shut, blocked], [open, open, flooding]]
    otherwise: sound
    detected: [blocked]
  flood: {of: line, state: flooding}
