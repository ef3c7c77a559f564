"""The index of lost fishing gear that can entangle whales."""
