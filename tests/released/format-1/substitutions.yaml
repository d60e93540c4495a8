failsight: 1
components:
  test_A: {probability: 0.01}
  test_B: {probability: 0.01}
  pump_A: {probability: 0.02}
  pump_B: {probability: 0.02}
  no_recovery: {probability: 0.3}
gates:
  no_cooling: {and: [{or: [test_A, pump_A]}, {or: [test_B, pump_B]}]}
substitutions:
  one_test_at_a_time: {when: {and: [test_A, test_B]}, then: false}
  hand_pump: {when: {and: [pump_A, pump_B]}, then: no_recovery}
