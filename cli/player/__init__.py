"""`venue replay`: a deck plays the records, either to a live screen under the controls or as plain lines."""
