//! Endorama's findings as a PDF report and as DICOM objects.
