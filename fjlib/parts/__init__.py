"""Unlike components: from a parts list to a base stock and a capacity for every part."""

from ._model import Part, PartPlan, PartsPlan

__all__ = ["Part", "PartPlan", "PartsPlan"]
