"""Figures. Each function takes and returns an Axes, and changes no matplotlib setting."""
