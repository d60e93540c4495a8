"""Markov processes: numbers in, numbers out."""
