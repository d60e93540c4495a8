"""Model to engine input: Boolean circuits with a law for each variable, and Markov chains."""
