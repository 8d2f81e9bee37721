//! Checking a whole archive: every entry, the digest and the findings.

use rayon::prelude::*;

use crate::error::Result;
use crate::findings::Findings;
use crate::manifest::Part;
use crate::reader::Archive;

impl Archive {
    /// Decodes every part and the findings, and holds the parts against the digest. Returns their number.
    pub fn verify(&self) -> Result<usize> {
        let digest = self.manifest().digest_of(|part| self.container.checksum(part));
        let digest = digest.map_err(|part| self.container.damaged(part, "it is missing"))?;
        let parts: Vec<_> = self.manifest().parts().collect();
        parts.par_iter().find_map_first(|&part| self.check_part(part).err()).map_or(Ok(()), Err)?;
        if digest != self.manifest().digest {
            return Err(self.container.damaged("its contents", "an entry was replaced after the archive was written"));
        }
        self.container.check_headers()?;
        Findings::of(self).load()?;
        Ok(parts.len())
    }

    fn check_part(&self, part: Part) -> Result<()> {
        match part {
            Part::Shade(scan, node, face) => self.face(scan, node, face).map(drop),
            Part::Levels(scan, brick) => self.brick(scan, brick).map(drop),
            Part::Exact(scan, brick) => self.exact_brick(scan, brick).map(drop),
            Part::Cleansing(scan, brick) => self.cleansed_brick(scan, brick).map(drop),
            Part::Mask(scan, brick) => self.mask_brick(scan, brick).map(drop),
            Part::Overview(scan) => self.overview(scan).map(drop),
            // A depth is decoded with its shade.
            Part::Depth(..) | Part::Manifest | Part::Findings => Ok(()),
        }
    }
}
