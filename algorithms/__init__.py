"""The Processing provider and its algorithms. Only `sample_path` is public here."""

from pathlib import Path

__all__ = ["sample_path"]


def sample_path(area: bool = False) -> str:
    """The file of the Meuse samples that come with Pepita, or with `area`, of their study area."""
    name = "meuse_area.geojson" if area else "meuse.geojson"
    return str(Path(__file__).resolve().parents[1] / "resources" / "sample" / name)
