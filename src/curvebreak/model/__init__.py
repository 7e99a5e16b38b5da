"""The record as background, path, outliers and noise, fitted together."""
