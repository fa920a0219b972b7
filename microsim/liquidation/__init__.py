"""The fast path: it takes blocks of people through the rules of `schemes`, and holds none itself."""
