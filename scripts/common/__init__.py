"""What the batteries, the benchmarks and the tables of the papers share."""
