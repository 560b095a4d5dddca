"""The formats that hold one matrix."""
