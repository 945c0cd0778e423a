"""The order-to-trade ratios as a file."""

from replay.exports.tables import table
from replay.projections.ratios import RatioRow, ratios

KIND = table(RatioRow, ratios, "row")
