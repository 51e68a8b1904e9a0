"""The toolbox group Maps: kriging and simulation."""
