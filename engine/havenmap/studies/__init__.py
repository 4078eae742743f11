"""Work that takes many solves or outlives one: compare, sweep, simulate, race and save."""
