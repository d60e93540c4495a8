failsight: 1
components:
  pump1: {probability: 0.02}
  pump2: {probability: 0.02}
house_events:
  pump1_out: false
gates:
  no_cooling: {and: [{or: [pump1, pump1_out]}, pump2]}
alignments:
  year: {phases: {running: 0.98, overhaul: {fraction: 0.02, set: {pump1_out: true}}}}
