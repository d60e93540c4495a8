"""What a user describes: frozen, typed data with units and source positions."""
