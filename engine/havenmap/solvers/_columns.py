"""What a node of a branching may say of a column."""

FREE, OPEN, BARRED = 0, 1, 2
