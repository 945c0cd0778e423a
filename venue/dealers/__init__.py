"""Dealer markets in debt, after the Treasury BondSpot Poland Market Rules, whose articles the comments cite.

A proposal is a limit order for the day, and an application a fill-and-kill one whose limit is its exclusion price.
Each market in a security (cash, institutional, each kind of repo) is a listing of its own. `way.py` is the way in.
"""
