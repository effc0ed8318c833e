"""Pumping stations and the irrigation canals they feed."""
