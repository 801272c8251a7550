//! Number-theoretic and Walsh transforms, and exact dense products.
