"""What chance can do: spectra, subset autoregressions, outliers, the fitted model and its draws."""
