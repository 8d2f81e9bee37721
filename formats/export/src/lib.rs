//! Endorama's results as other tools' files: meshes, Slicer curves and NumPy arrays.
