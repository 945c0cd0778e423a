"""The market-maker system, after Division V of the GPW Detailed Exchange Trading Rules, whose § the comments cite.

One market maker keeps a buy and a sell order in the book, and nothing trades outside their prices. Nothing trades
with them either until the maker has had a moment to change them: the order that would waits out of the book, the
maker is sent a request for execution, and the waiting orders are then let in one by one, which is the uncrossing.

spread      the maker's two orders, and the collars and reference level that they give
checks      whether an order may enter
matching    one order against the book
waiting     orders that await disclosure, and the stops
execution   the request for execution, the uncrossing, and suspension for want of a maker
status      buy order only, and knock-out
way         the way in
"""
