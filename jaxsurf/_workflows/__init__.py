"""What users do with models: checked calls, fitting, comparison, sweeps and design."""
