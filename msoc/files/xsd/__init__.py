"""Reads XML Schema 1.0, with the library xmlschema."""
