"""Surface-tension models, one a file. They know nothing of names or files."""
