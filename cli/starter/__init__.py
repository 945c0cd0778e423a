"""What a newcomer runs first: `venue demo` and `venue init`."""
