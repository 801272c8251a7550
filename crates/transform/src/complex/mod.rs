//! The complex DFT and floating-point convolution.
