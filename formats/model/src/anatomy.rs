//! The hollow organs that an archive can show.

words! {
    /// The organ that a study shows.
    Anatomy {
        /// One tube, from rectum to caecum.
        Colon = "colon",
        /// The tree of the trachea and bronchi.
        Airway = "airway",
        /// A tree of contrast-filled vessels.
        Vessel = "vessel",
    }
}
