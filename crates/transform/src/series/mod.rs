//! Polynomial division and power series modulo a prime.
