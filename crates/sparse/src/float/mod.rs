//! Vectors of doubles and of complex doubles, and their correctly rounded products.
