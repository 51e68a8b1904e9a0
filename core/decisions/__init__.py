"""From map to decision: sampling plans, classes and zones."""
