"""Trends and soft data as JSON."""

from collections.abc import Mapping
from typing import Any

from .random_trend.model import RandomTrend
from .smoothed_trend import SmoothedTrend
from .soft import SoftData
from .trend import Trend, given_trend_from_json


def trend_to_json(trend: Trend | None) -> dict[str, Any] | None:
    return None if trend is None else trend._to_json()


def trend_from_json(stored: Mapping[str, Any] | None) -> Trend | None:
    if stored is None:
        return None
    if stored["kind"] == "random":
        return RandomTrend.from_json(stored)
    return given_trend_from_json(stored) if stored["kind"] in ("curve", "array") else SmoothedTrend._from_json(stored)


def soft_to_json(data: SoftData) -> dict[str, Any]:
    return data._to_json()


def soft_from_json(stored: Mapping[str, Any]) -> SoftData:
    return SoftData._from_json(stored)
