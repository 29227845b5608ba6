"""Batched Newton iteration, implicit derivatives and status codes. Knows nothing of chemistry."""
