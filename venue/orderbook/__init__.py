"""Trading on a central order book, in calls and continuously. Each module leans only on those before it:

listing    one instrument's orders and prices
collars    the reference price and its collars
trading    a trade, and the stops that it triggers
auction    the price of a call
calls      starting, publishing and uncrossing a call
halting    starting and ending a halt
matching   an incoming order against the book
checks     whether an order's terms are allowed
entry      submit, modify and cancel
session    the day's phases
chairman   the operator's commands
"""
