"""People's files: `commands.CommandFile`, `market.read_market` and `writing.write_market`.

A file becomes lines (`source`), lines become rows of named values (`json_text`, `tables`), and rows
become Structs by the Structs' own annotations (`records`). Clean JSON Lines take a short cut (`fast_lines`).
"""
