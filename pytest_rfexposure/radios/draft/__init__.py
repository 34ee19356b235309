"""Write the model of a firmware's transmitters down as a declaration."""
