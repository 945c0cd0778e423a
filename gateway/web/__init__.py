"""The read-only viewer. It needs the `web` extra.

`reading` keeps up with the journal in the background, `answers` gives the page what `replay.survey` computes, `app`
puts that and the files in `static` behind a guard, and `server` listens.
"""
