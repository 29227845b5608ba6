"""Bulk thermodynamics: excess Gibbs energies and equations of state. Knows nothing of surfaces."""
