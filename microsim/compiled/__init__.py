"""How functions are compiled and cached, and the memory that they work on."""
