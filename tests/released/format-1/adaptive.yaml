failsight: 1
title: Voting on signals that carry a fault status
components:
  A: {detected: 0.02, undetected: 0.01}
  B: {detected: 0.02, undetected: 0.01}
  C: {detected: 0.02, undetected: 0.01}
  D: {detected: 0.02, undetected: 0.01}
  E: {detected: 0.02, undetected: 0.01}
gates:
  normal_1_of_3: {atleast: 1, of: [A, B, C]}
  active_1_of_3: {atleast: 1, of: [A, B, C], logic: active}
  adaptive_1_of_3: {atleast: 1, of: [A, B, C], logic: adaptive}
  normal_2_of_3: {atleast: 2, of: [A, B, C]}
  active_2_of_3: {atleast: 2, of: [A, B, C], logic: active}
  adaptive_2_of_3: {atleast: 2, of: [A, B, C], logic: adaptive}
  normal_3_of_3: {atleast: 3, of: [A, B, C]}
  active_3_of_3: {atleast: 3, of: [A, B, C], logic: active}
  adaptive_3_of_3: {atleast: 3, of: [A, B, C], logic: adaptive}
  normal_3_of_5: {atleast: 3, of: [A, B, C, D, E]}
  active_3_of_5: {atleast: 3, of: [A, B, C, D, E], logic: active}
  adaptive_3_of_5: {atleast: 3, of: [A, B, C, D, E], logic: adaptive}
  vote1: {atleast: 2, of: [A, B, C], logic: adaptive}
  vote2: {atleast: 2, of: [B, C, D], logic: active}
  vote3: {or: [D, E], logic: adaptive}
  shared: {atleast: 2, of: [vote1, vote2, vote3], logic: adaptive}
