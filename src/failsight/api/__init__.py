"""The Python API. `failsight` itself exports the public names."""
