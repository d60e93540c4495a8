failsight: 1
title: Reliability block diagrams
mission_time: 100 h
components:
  A: {rate: 1e-3/h}
  B: {rate: 1e-3/h}
  C: {rate: 1e-3/h}
  D: {rate: 1e-3/h}
  E: {rate: 1e-3/h}
  voter: {rate: 1e-5/h}
blocks:
  chain: {series: [A, B, C]}
  triple: {parallel: [A, B, C]}
  majority: {series: [{needs: 2, of: [A, B, C]}, voter]}
  two_of_five: {needs: 2, of: [A, B, C, D, E]}
  spare_system: {parallel: [{series: [A, B]}, {series: [C, D]}]}
  spare_parts: {series: [{parallel: [A, C]}, {parallel: [B, D]}]}
  bridge: {network: [[in, x, A], [in, y, B], [x, y, C], [x, out, D], [y, out, E]], between: [in, out]}
