"""The numerics of hidden faults, inspections and test schedules."""
