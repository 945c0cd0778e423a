"""Trading on a central order book, in calls and continuously. Each module leans only on those before it:

trading      a trade, and the stops that it triggers
pegs         orders that follow the best price
self_trades  keeping one member's orders apart
auction      the price of a call
call_stops   stops that take part in a call
calls        starting, publishing and uncrossing a call
halting      starting and ending a halt
matching     an incoming order against the book
checks       whether an order's terms are allowed
entry        submit and cancel
modifying    modify
crosses      a member's two orders that trade with each other
schedule     when each phase is due
redefining   new terms or rules, between sessions
overnight    opening and closing a session
session      the moves from phase to phase
recollaring  decisions on the collars
withholding  decisions when trading is withheld
chairman     decisions on the phase and on a halt
"""
