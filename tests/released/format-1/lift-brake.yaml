failsight: 1
title: 'An Open-PSA fault tree: the brakes of a hoist'
parameters:
  caliper-rate: lognormal(2e-06, 3, 0.95)
components:
  CaliperA: {rate: '`caliper-rate`'}
  CaliperB: {rate: '`caliper-rate`'}
  ContactorWelded: {probability: 0.0001, label: The brake stays released}
  Catch:
    rate: 1e-06
    test_interval: 4380
    first_test: 4380
    label: Overspeed catch, tested twice a year
common_cause:
  Calipers: {members: [CaliperA, CaliperB], beta: 0.05, split: probability}
gates:
  LoadFalls: {and: [Hoist.Brake.fails, Catch], label: Neither the brake nor the catch holds the load}
  Hoist.Brake.fails: {or: [ContactorWelded, {and: [CaliperA, CaliperB]}]}
