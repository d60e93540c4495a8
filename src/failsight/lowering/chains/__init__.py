"""Lowers to Markov chains: written ones, standby groups, and the joint chain of a function of the circuit."""
