"""Scripts copied from the manual of release 0.1.0 import this. New ones use `sample_path`."""

from .framework.text import RESOURCES

__all__ = ["RESOURCES"]
