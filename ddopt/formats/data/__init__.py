"""The kinds of file that hold a user's data. `formats.data` has their table."""
