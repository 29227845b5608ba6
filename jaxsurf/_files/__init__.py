"""Reading and writing files. Importing this package loads nothing: take each name from the module that defines it."""
