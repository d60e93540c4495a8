failsight: 1
title: A pumping station with one repair crew
mission_time: 1 yr
parameters:
  fitters: 1
components:
  inlet_screen: {rate: 1/yr, repair_time: 6 h}
  pump_1: {rate: 4/yr, repair_time: 5 d}
  pump_2: {rate: 4/yr, repair_time: 5 d}
  pump_3: {rate: 4/yr, repair_time: 5 d}
  pump_4: {rate: 4/yr, repair_time: 5 d}
crews:
  workshop: {size: fitters, repairs: [inlet_screen, pump_1, pump_2, pump_3, pump_4], switch_off: station}
blocks:
  pumps: {needs: 2, of: [pump_1, pump_2, pump_3, pump_4]}
  station: {series: [inlet_screen, pumps]}
