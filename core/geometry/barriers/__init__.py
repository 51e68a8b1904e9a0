"""Distances that go round barriers. docs/rules.md tells how, and how nearly.

Read the files in this order. `shapes` checks the users' geometries, and `barriers` makes the open
ground from them. `shore` cuts that ground's rim into segments, `mesh` lays a lattice over it,
`unfolding` gives the nodes new coordinates, and `paths` interpolates those at any place.
"""
