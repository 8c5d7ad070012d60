"""Fourier, cosine and sine transforms, as in `scipy.fft`."""
