failsight: 1
title: One adaptive voter, seen from both sides
architectures:
  masking:
    types:
      sensor: {modes: {fails: {detected: 0.02, undetected: 0.01}}}
      cable: {modes: {cut: {detected: 0.001, undetected: 0}}}
      voter: {modes: {fails: {probability: 1e-5}}}
    hardware: {V: voter, S1: sensor, C1: cable, S2: sensor, C2: cable, S3: sensor, C3: cable}
    links: [[S1, C1, V], [S2, C2, V], [S3, C3, V]]
    functions:
      in1: {runs_on: S1}
      in2: {runs_on: S2}
      in3: {runs_on: S3}
      trip: {of: [in1, in2, in3], runs_on: V, vote: 2, logic: adaptive, degrade: toward_action}
    output: trip
    failure: masking
  spurious:
    types:
      sensor: {modes: {fails: {detected: 0.02, undetected: 0.01}}}
      cable: {modes: {cut: {detected: 0.001, undetected: 0}}}
      voter: {modes: {fails: {probability: 1e-5}}}
    hardware: {V: voter, S1: sensor, C1: cable, S2: sensor, C2: cable, S3: sensor, C3: cable}
    links: [[S1, C1, V], [S2, C2, V], [S3, C3, V]]
    functions:
      in1: {runs_on: S1}
      in2: {runs_on: S2}
      in3: {runs_on: S3}
      trip: {of: [in1, in2, in3], runs_on: V, vote: 2, logic: adaptive, degrade: toward_action}
    output: trip
    failure: spurious
