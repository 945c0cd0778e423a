"""The commands that print the rows of a projection. `replay` works them out, and these only lay them out."""
