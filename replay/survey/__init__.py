"""Looking about in a day, for a reader that jumps from moment to moment and cannot wait for a scan each time.

A `Survey` reads one day once, a few frames at a time, and goes on as the journal grows. It keeps each instrument's
`series`, and leaves copies of the market with `Pictures`. From those, `glance`, `chart` and `moment` answer at once.
`search` and `differences` go to the journal itself.
"""

from replay.survey.day import Days, Survey
from replay.survey.pictures import Pictures

__all__ = ["Days", "Pictures", "Survey"]
