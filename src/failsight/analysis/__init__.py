"""One module for each question, each returning a frozen result."""
