"""The daily bulletin as a file."""

from replay.exports.tables import table
from replay.projections.bulletin import BulletinRow, bulletin

KIND = table(BulletinRow, bulletin, "bulletin row", public=True)
