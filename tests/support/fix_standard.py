"""Holds what the venue sends to QuickFIX's dictionaries, where they are at hand."""

from functools import cache
from pathlib import Path
from xml.etree import ElementTree

FOLDER = Path(__file__).parents[3] / "shared" / "fix"
MISSING = "QuickFIX's scripts and dictionaries are not ours to ship; they belong in ../shared/fix"


class Standard:
    def __init__(self):
        self.fields, self.components, self.messages = {}, {}, {}
        for name in ("FIX50SP2.xml", "FIXT11.xml"):
            root = ElementTree.parse(FOLDER / name).getroot()
            self.fields |= {field.get("name"): field for field in root.find("fields")}
            self.components |= {component.get("name"): component for component in root.find("components")}
            self.messages |= {message.get("msgtype"): message for message in root.find("messages")}
        self.header = root.find("header")
        self.values = {int(field.get("number")): {each.get("enum") for each in field} for field in self.fields.values()}
        self.members = cache(self._members)

    def _members(self, element, required=True):
        """By tag and in order: whether it is required, and if it is a group's count, the group."""
        members = {}
        for child in element:
            needed = required and child.get("required") == "Y"
            if child.tag == "component":
                members |= self._members(self.components[child.get("name")], needed)
            else:
                number = int(self.fields[child.get("name")].get("number"))
                members[number] = needed, child if child.tag == "group" else None
        return members

    def check(self, pairs):
        rest = list(pairs[:-1])
        for tag, value in pairs:
            assert tag == 35 or not self.values[tag] or value in self.values[tag], (tag, value)
        self._take(rest, self.members(self.header), in_order=False)
        self._take(rest, self.members(self.messages[dict(pairs)[35]]), in_order=False)
        assert not rest, f"{rest[0]} does not belong there in {pairs}"

    def _take(self, rest, members, in_order):
        seen, order = [], list(members)
        while rest and rest[0][0] in members and rest[0][0] not in seen:
            tag, value = rest.pop(0)
            seen.append(tag)
            if (group := members[tag][1]) is not None:
                for _ in range(int(value)):
                    assert rest[0][0] == next(iter(self.members(group))), f"an entry of {tag} starts wrongly"
                    self._take(rest, self.members(group), in_order=True)
        assert not in_order or seen == sorted(seen, key=order.index), f"out of order: {seen}"
        assert not [tag for tag, (required, _) in members.items() if required and tag not in seen]


@cache
def standard():
    return Standard() if FOLDER.exists() else None
