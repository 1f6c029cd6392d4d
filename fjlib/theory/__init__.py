"""Calculations behind the chapters that are too long for a cell, one module to a topic."""
