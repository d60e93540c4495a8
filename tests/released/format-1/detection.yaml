failsight: 1
title: Detected and undetected shares of one failure, over time
mission_time: 1250 h
components:
  A: {rate: 1e-4/h, diagnostic_coverage: 0.75}
  B: {rate: 1e-4/h, diagnostic_coverage: 0.75, diagnostic_interval: 100 h}
  C:
    rate: 1e-4/h
    diagnostic_coverage: 0.75
    diagnostic_interval: 100 h
    renewal_interval: 1000 h
gates:
  watched: {or: [A], logic: active}
  polled: {or: [B], logic: active}
  renewed: {or: [C], logic: active}
