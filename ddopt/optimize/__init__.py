"""The linear program, and the loop that corrects it with density evolution."""
