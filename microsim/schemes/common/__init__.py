"""The law that several schemes share."""
