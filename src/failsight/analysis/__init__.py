"""One module or package for each question, each returning a frozen result."""
