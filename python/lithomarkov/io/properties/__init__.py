"""From facies to properties, such as conductivity and porosity."""

from .cells import CellProperties
from .table import Properties, property_table
from .variables import summary_with_properties, with_properties

__all__ = ["CellProperties", "Properties", "property_table", "summary_with_properties", "with_properties"]
