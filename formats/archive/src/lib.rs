//! Endorama's .endo archive, its codecs and the findings file beside it.
