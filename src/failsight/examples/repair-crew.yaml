# Is one fitter enough? Try: failsight analyze repair-crew.yaml --set fitters=2
# All figures are illustrative.
title: A pumping station with one repair crew
mission_time: 1 yr
parameters:
  fitters: 1
components:
  inlet_screen: {rate: 1/yr, repair_time: 6 h}
  pump_1: &pump {rate: 4/yr, repair_time: 5 d}
  pump_2: *pump
  pump_3: *pump
  pump_4: *pump
crews:
  workshop:
    size: fitters
    repairs: [inlet_screen, pump_1, pump_2, pump_3, pump_4]   # most urgent first
    switch_off: station                                       # nothing wears while the station stands still
blocks:
  pumps: {needs: 2, of: [pump_1, pump_2, pump_3, pump_4]}
  station: {series: [inlet_screen, pumps]}
