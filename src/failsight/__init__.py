"""Reliability and safety analysis of redundant systems."""

__version__ = "0.1.0"
