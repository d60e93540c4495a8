"""Lowers what shares a repair crew: the smallest part that holds the crew becomes one variable of the circuit."""
