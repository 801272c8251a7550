//! String matching with wildcards, mismatches and squared distances.
