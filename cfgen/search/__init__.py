"""The search for the cheapest tree of steps that provably meets a budget."""
