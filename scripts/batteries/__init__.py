"""Seeded problems with known solutions, to test the promise of `tolerance`."""
