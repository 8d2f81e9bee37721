//! Synthetic patients with a known answer, for Endorama's demo and tests.
