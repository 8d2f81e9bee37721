//! DICOM, NIfTI, NRRD and MetaImage scans as Endorama volumes.
