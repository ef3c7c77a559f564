"""Speed and memory targets. This file keeps a dependency's stray package of the same name from hiding them."""
