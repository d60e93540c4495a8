"""Numbers in, numbers out. The engines know no names and no files."""
