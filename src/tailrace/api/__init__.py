"""The public functions: from users' files, arrays and options to one call each."""
