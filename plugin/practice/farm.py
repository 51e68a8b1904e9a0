"""A simulated farm and lake, as the files that a laboratory and a harvester would hand over."""

from __future__ import annotations

import numpy as np

from ...algorithms.framework.text import tr
from .draws import random_field, stratified_places
from .formats import (
    PracticeColumn,
    coordinate_columns,
    csv_text,
    geojson_coordinates,
    geojson_feature,
    geojson_text,
    polygon_geojson,
)

# The farm's sides in metres, from west to east and from south to north.
_FARM_WIDTH = 600
_FARM_LENGTH = 800
# The harvester's passes are so many metres apart, and it logs a reading every so many metres.
_SWATH_WIDTH = 9.0
_READING_SPACING = 4.0
# The grain reaches its sensor this many readings after it was cut.
_FLOW_DELAY = 3


class Farm:
    """Three random fields of the soil, and the measurements that depend on them."""

    def __init__(self, rng: np.random.RandomState) -> None:
        self._random = rng
        self._texture = random_field(self._random, correlation_length=130)
        self._fertility = random_field(self._random, correlation_length=80)
        self._acidity = random_field(self._random, correlation_length=100)

    def texts(self) -> dict[str, str]:
        """The text of each file, by its name. The boundary is last."""
        boundary = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * (_FARM_WIDTH, _FARM_LENGTH)
        return {
            f"{tr('soil')}.csv": self.soil_csv(),
            f"{tr('harvest')}.csv": self.harvest_csv(),
            f"{tr('profiles')}.csv": self.profiles_csv(),
            f"{tr('sensors')}.csv": self.sensors_csv(),
            f"{tr('lake')}.geojson": polygon_geojson(_lake_shore()),
            f"{tr('turbidity')}.geojson": self.turbidity_geojson(),
            f"{tr('boundary')}.geojson": polygon_geojson(boundary),
        }

    def soil_csv(self) -> str:
        """Soil samples on a loose grid of about three to the hectare."""
        x, y = np.meshgrid(np.arange(27.0, _FARM_WIDTH, 55), np.arange(28.0, _FARM_LENGTH, 57))
        xy = np.c_[x.ravel(), y.ravel()] + self._random.uniform(-20, 20, (x.size, 2))
        noise = self._random.standard_normal((4, len(xy)))
        texture = self._texture(xy)
        fertility = self._fertility(xy)
        clay = 45 + 9 * texture + 3 * noise[0]
        ph = 5.4 + 0.35 * self._acidity(xy) + 0.15 * noise[1]
        phosphorus = 12 * np.exp(0.55 * fertility + 0.25 * noise[2])
        potassium = 0.35 * np.exp(0.2 * (texture + fertility) + 0.15 * noise[3])
        return csv_text(
            {
                "id": PracticeColumn(np.arange(len(xy)) + 1, decimals=0),
                **coordinate_columns(xy),
                tr("clay"): PracticeColumn(clay, decimals=0),
                "pH": PracticeColumn(ph, decimals=1),
                "P": PracticeColumn(phosphorus, decimals=1),
                "K": PracticeColumn(potassium, decimals=2),
            }
        )

    def harvest_csv(self) -> str:
        """A harvester's log, back and forth, with late grain, slow starts, zeros and spikes."""
        northward = np.arange(2, _FARM_LENGTH, _READING_SPACING)
        southward = northward[::-1]
        pass_x = np.arange(_SWATH_WIDTH / 2, _FARM_WIDTH, _SWATH_WIDTH)
        x = np.repeat(pass_x, len(northward))
        y = np.concatenate([southward if n % 2 else northward for n in range(len(pass_x))])
        xy = np.c_[x, y]
        count = len(xy)
        index_in_pass = np.arange(count) % len(northward)

        crop = 8 + 1.1 * self._texture(xy) + 0.6 * self._fertility(xy)
        sensor_noise = self._random.normal(1, 0.03, count)
        slow_start = np.minimum(0.3 + 0.2 * index_in_pass, 1)
        crop *= sensor_noise * slow_start

        logged = np.roll(crop, _FLOW_DELAY)
        fault_draw = self._random.uniform(size=count)
        is_zero = (index_in_pass < _FLOW_DELAY) | (fault_draw < 0.005)
        is_spike = fault_draw > 0.993
        logged = np.where(is_zero, 0, logged)
        logged *= np.where(is_spike, self._random.uniform(2, 12, count), 1)

        gps_error = self._random.normal(0, 0.05, xy.shape)
        coordinates = coordinate_columns(xy + gps_error)
        return csv_text({**coordinates, tr("yield"): PracticeColumn(logged, decimals=2)})

    def profiles_csv(self) -> str:
        """Carbon in four layers, with a column for each. A third of the augers stopped early."""
        xy = self._stratified_places(columns=7, rows=10)
        # Each station departs from the fields by an autoregression down its profile.
        station_effect: np.ndarray = self._random.standard_normal(len(xy))
        layers_reached = self._random.randint(2, 8, len(xy))
        columns = coordinate_columns(xy)
        for layer, (top, bottom) in enumerate(((0, 10), (10, 20), (20, 40), (40, 60))):
            station_effect = 0.9 * station_effect + 0.44 * self._random.standard_normal(len(xy))
            spatial_effect = 0.16 * self._texture(xy) + 0.14 / (1 + layer) * self._fertility(xy)
            depth_trend = 95 * (10 + (top + bottom) / 2) ** -0.5
            carbon = depth_trend * np.exp(spatial_effect + 0.12 * station_effect)
            measured = np.where(layer < layers_reached, carbon, np.nan)
            columns[f"C_{top}-{bottom}cm"] = PracticeColumn(measured, decimals=1)
        return csv_text(columns)

    def sensors_csv(self) -> str:
        """Daily soil water for six weeks, a row for each reading. Each sensor fails for a week."""
        xy = self._stratified_places(columns=4, rows=6)
        count = len(xy)
        days = np.arange(42)
        rainy_days = (4, 13, 31)
        # Each station departs from its mean by an autoregression in time.
        station_effect: np.ndarray = self._random.standard_normal(count)
        station_mean = 27 + 2.5 * self._texture(xy) + 1.5 * self._random.standard_normal(count)
        wetness = np.zeros(count)
        readings = []  # (days, stations)
        for day in days:
            wetness = 0.87 * wetness
            if day in rainy_days:
                rain_field = random_field(self._random, correlation_length=300)
                wetness += 6 + rain_field(xy)
            station_effect = 0.95 * station_effect + 0.31 * self._random.standard_normal(count)
            noise = 0.2 * self._random.standard_normal(count)
            readings.append(station_mean + wetness + station_effect + noise)

        days_since_failure = days[:, None] - self._random.randint(1, 34, count)
        is_out_of_order = (days_since_failure >= 0) & (days_since_failure < 7)
        # The table goes station by station, and day by day within each.
        water = np.where(is_out_of_order, np.nan, readings).T.ravel()
        dates = np.tile(np.datetime64("2025-03-01") + days.astype("timedelta64[D]"), count)
        return csv_text(
            {
                **coordinate_columns(xy.repeat(len(days), axis=0)),
                tr("date"): PracticeColumn(dates, decimals=0),
                tr("water"): PracticeColumn(water, decimals=1),
            }
        )

    def turbidity_geojson(self) -> str:
        """Samples of the lake's water, which is muddy half way down the left arm."""
        count = 60
        lengthwise = np.linspace(-0.96, 0.96, count) + self._random.uniform(-0.015, 0.015, count)
        # Steps of the golden ratio spread the samples evenly from shore to shore.
        crosswise = (0.618 * np.arange(count)) % 1 * 1.94 - 0.97
        # The field lies on the lake as if that were straight, so it does not cross the land.
        straightened_xy = np.c_[700 * lengthwise, 130 * crosswise]
        field = random_field(self._random, correlation_length=200)
        mud = 16 * np.exp(-(((lengthwise + 0.6) / 0.22) ** 2))
        noise = 0.4 * self._random.standard_normal(count)
        turbidity = 12 + mud + 2.5 * field(straightened_xy) + noise
        places = geojson_coordinates(_lake_places(lengthwise, crosswise))
        features = [
            geojson_feature("Point", place, {"NTU": round(value, 1)})
            for place, value in zip(places, turbidity.tolist())
        ]
        return geojson_text(features)

    def _stratified_places(self, columns: int, rows: int) -> np.ndarray:
        """One random place in each cell of a grid over the farm, as (cells, 2)."""
        return stratified_places(self._random, columns, rows, _FARM_WIDTH, _FARM_LENGTH)


def _lake_places(lengthwise: np.ndarray, crosswise: np.ndarray) -> np.ndarray:
    """The places, as (n, 2), of points in the lake, which is a horseshoe beside the farm.

    Both coordinates run from -1 to 1: from tip to tip, and from the inner shore to the outer. The
    middle quarter of the length is the bend, and the two arms run south from it.
    """
    angle = np.clip(lengthwise / 0.25, -1, 1) * np.pi / 2
    half_width = 130 * (1 + 0.07 * np.sin(17 * lengthwise)) * np.sqrt(1 - 0.95 * lengthwise**8)
    radius = 8 + half_width * (1 + crosswise)
    down_the_arm = 700 * np.maximum(np.abs(lengthwise) - 0.25, 0)
    return np.c_[1000 + radius * np.sin(angle), 600 + radius * np.cos(angle) - down_the_arm]


def _lake_shore() -> np.ndarray:
    """The lake's vertices: out by the outer shore, and back by the inner one."""
    tip_to_tip = np.linspace(-1, 1, 121)
    lengthwise = np.r_[tip_to_tip, tip_to_tip[::-1]]
    crosswise = np.repeat([1, -1], len(tip_to_tip))
    return _lake_places(lengthwise, crosswise)
