"""Log, Box-Cox and normal scores, and the way back to the data's units."""
