"""The railway rules: fault sequences, and the second-fault time."""
