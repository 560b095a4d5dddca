"""What every reader stands on: cells, whole numbers, lists, sheets and named variables."""
