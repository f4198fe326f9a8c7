"""Filters, Fourier spectra, smoothing and cross-spectra, on plain arrays."""

__all__: list[str] = []
