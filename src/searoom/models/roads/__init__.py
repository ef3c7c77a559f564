"""Roads: the states of damaged links, and traffic over a network."""
