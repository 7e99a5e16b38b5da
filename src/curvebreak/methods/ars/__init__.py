"""Aue, Rice and Sönmez's fully functional CUSUM test."""

from curvebreak.methods.ars.method import ARS as ARS
from curvebreak.methods.ars.method import METHOD as METHOD
