"""Safety integrity levels. Each band includes its lower end; better than SIL 4 is still 4, and worse than 1 is 0."""

LOW_DEMAND_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
"""The mean probability of failure on demand must be below these for SIL 1 to 4."""
HIGH_DEMAND_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)
"""The same for a frequency of dangerous failure, or a tolerable hazard rate, per hour."""

# A figure that is on a limit but for rounding gets the lower level.
_ROUNDING = 1 + 1e-12


def low_demand_band(mean_probability: float) -> int:
    return sum(mean_probability * _ROUNDING < limit for limit in LOW_DEMAND_LIMITS)


def high_demand_band(frequency: float) -> int:
    return sum(frequency * _ROUNDING < limit for limit in HIGH_DEMAND_LIMITS)
