"""Semi-Markov chains, in which a clock with any life can stand in the place of a rate."""
