"""One study run over a grid of settings and seeds."""
