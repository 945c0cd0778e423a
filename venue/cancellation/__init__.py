"""Taking trades back. `tape` keeps what can be, and `unmaking` does it, after the `procedure` for an erroneous
order on its `grounds`, or an `invalidation`. `objections` are the members' other recourse.
"""
