"""The kriging system, with all the samples or in a moving neighbourhood."""
