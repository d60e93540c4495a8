failsight: 1
title: Sparing each element of a chain, or the whole chain
mission_time: 1 yr
parameters:
  stages: 20
  element_rate: 500 FIT
  switch_rate: 5 FIT
components:
  element: {rate: element_rate}
  switch: {rate: switch_rate, label: Change-over switch}
blocks:
  bare: {series: [element], copies: stages, label: No spares}
  spare_chain: {series: [switch, {parallel: [bare], copies: 2}], label: A second chain behind one switch}
  spared_stage: {series: [switch, {parallel: [element], copies: 2}]}
  spare_elements: {series: [spared_stage], copies: stages, label: A spare and a switch at every stage}
sweeps:
  switch_quality:
    of: [bare, spare_chain, spare_elements]
    vary: switch_rate
    between: [1 FIT, 1000 FIT]
    points: 7
    scale: log
searches:
  break_even:
    of: spare_elements
    vary: switch_rate
    between: [1 FIT, 1000 FIT]
    same_as: spare_chain
    label: The switch rate at which a spare for each element stops paying
  element_quality:
    of: bare
    vary: element_rate
    between: [1 FIT, 1000 FIT]
    at_most: 0.01
    label: How good each element must be to do without spares
comparisons:
  designs:
    figure: [probability, mttf]
    variants: {no spares: bare, whole chain: spare_chain, each element: spare_elements}
