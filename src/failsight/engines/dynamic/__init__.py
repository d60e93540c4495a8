"""Dynamic fault trees: from a numbered tree to the small Markov chains of its dynamic modules."""
