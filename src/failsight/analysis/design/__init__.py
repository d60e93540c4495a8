"""Design questions: sweeps, comparisons and searches, which rerun other results under changed parameters."""
