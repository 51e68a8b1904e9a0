"""Keeps `RESOURCES` where scripts copied from the manual of release 0.1.0 import it.

New scripts use `sample_path`.
"""

from .framework.text import RESOURCES

__all__ = ["RESOURCES"]
