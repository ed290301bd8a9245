"""Analysis on the line: orthogonal polynomials, quadrature and the Fourier transform."""
