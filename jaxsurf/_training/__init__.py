"""Scripts that regress the shipped parameters from tables of measurements."""
