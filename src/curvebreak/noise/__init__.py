"""What chance can do: spectra, echoes, outliers, the fitted model and its draws."""
