"""Files for regulators and analysts, one module or package a kind."""
