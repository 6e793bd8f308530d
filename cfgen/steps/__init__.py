"""The steps that kernels are made of, and what they share. search/rules.py lists their rules."""
