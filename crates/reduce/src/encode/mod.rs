//! Indices as polynomials, after the length-reduction papers.
