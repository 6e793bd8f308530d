"""The ways to write a function near a singular end. zones.py has the rules that use them."""
