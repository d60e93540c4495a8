"""Results to terminal, JSON, spreadsheet and HTML. Nothing is computed here."""
