failsight: 1
title: A rectifier with two diodes in parallel
components:
  D1_open: {probability: 1e-3, label: Diode 1 open}
  D2_open: {probability: 1e-3, label: Diode 2 open}
  D1_short: {probability: 1.5e-6, label: Diode 1 shorted}
  D2_short: {probability: 1.5e-6, label: Diode 2 shorted}
  C1_fails: {probability: 3.2e-6, label: Smoothing capacitor open or shorted}
gates:
  no_output: {or: [shorted, no_current, C1_fails], label: No rectified voltage}
  shorted: {or: [D1_short, D2_short], label: A diode is shorted}
  no_current: {and: [D1_open, D2_open], label: Both diodes are open}
