"""Reads XPath 1.0, and translates it to formulas."""
