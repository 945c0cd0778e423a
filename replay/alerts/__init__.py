"""Leads for market surveillance: conduct that resembles abuse, for a person to look into. None is a finding.

`watch` reads the journal once and tells a detector for each pattern what it needs: `wash`, `spoofing`, `auctions`
and `closing`. Each day is judged by itself, so narrowing to one day changes none of its leads.
"""

from replay.alerts.leads import PATTERNS, AlertRow, Pattern
from replay.alerts.thresholds import Thresholds
from replay.alerts.watch import alerts

__all__ = ["PATTERNS", "AlertRow", "Pattern", "Thresholds", "alerts"]
