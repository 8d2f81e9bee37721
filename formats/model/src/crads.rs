//! The C-RADS 2023 category that a reading suggests.
//!
//! The categories are the American College of Radiology's; `docs/reporting.md` gives the source and the rule.
//! C-RADS leaves to the reader what a program cannot know, so this rule errs away from normal: it suggests
//! nothing for an unread study or an unmeasured polyp, and C0 wherever a stretch may be seen in no position.

use std::collections::BTreeMap;

use crate::lesion::whole_mm;
use crate::{
    Anatomy, Category, Distension, Extracolonic, FindingKind, Lesion, Movie, Reading, Segment, SegmentName, Study,
    WarningKind,
};

/// The least size of a polyp that counts.
const SMALL_MM: u32 = 6;
/// The least size of a polyp that may be an advanced adenoma.
const LARGE_MM: u32 = 10;
/// The least size of a mass.
const MASS_MM: u32 = 30;
/// How many small polyps weigh as much as a large one.
const MANY: usize = 3;
/// The share of each scan's wall that must have been on screen before the study may be called normal.
const READ_SHARE: f32 = 0.9;
/// How far the match between two positions may err along the path.
const MATCH_MARGIN_MM: f32 = 30.0;

/// A category for the reader to confirm or change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suggestion {
    /// The category, or `None` where the reading does not yet allow one.
    pub category: Option<Category>,
    /// Why, in one or more sentences.
    pub reason: String,
}

impl Reading {
    /// The category that the findings and the study's quality suggest, whatever the reader has confirmed.
    pub fn suggestion(&self, study: &Study) -> Suggestion {
        if study.anatomy != Anatomy::Colon {
            return Suggestion { category: None, reason: "C-RADS applies to the colon only.".into() };
        }
        let lesions = self.lesions();
        let (found, mut reasons) = by_findings(&lesions);
        let unmeasured = lesions.iter().filter(|one| one.kind() == FindingKind::Polyp && one.whole_mm().is_none());
        let unmeasured: Vec<_> = unmeasured.map(|one| one.number).collect();
        let blind = study.has_blind_stretch();
        let unfinished = self.unread(study).or_else(|| study.doubt().filter(|_| !blind));
        let category = match found {
            Some(Category::C3 | Category::C4) => found,
            _ if !unmeasured.is_empty() => None,
            _ if blind => Some(Category::C0),
            Some(_) => found,
            None => unfinished.is_none().then_some(Category::C1),
        };
        if category == Some(Category::C1) {
            reasons.push(format!("No polyp of {SMALL_MM} mm or more is marked."));
        }
        reasons.extend((!unmeasured.is_empty()).then(|| sentence("Polyp not measured", &unmeasured)));
        reasons.extend(blind.then(|| match study.scans.len() {
            1 => "A stretch of the colon is not seen, and there is no second position.".into(),
            _ => "A stretch of the colon may be seen in neither position.".into(),
        }));
        reasons.extend(unfinished);
        Suggestion { category, reason: reasons.join(" ") }
    }

    fn unread(&self, study: &Study) -> Option<String> {
        let viewed = |scan| self.viewed_share.get(scan).map_or(0.0, |share: &f32| share.max(0.0));
        let least = (0..study.scans.len()).map(viewed).reduce(f32::min).unwrap_or(0.0);
        let place = if study.scans.len() > 1 { " in one position" } else { "" };
        let percent = (least * 100.0).floor();
        let share = if percent > 0.0 { format!("Only {percent}%") } else { "None".into() };
        (least < READ_SHARE).then(|| format!("{share} of the wall has been viewed in 3D{place}."))
    }
}

/// The gravest category that the lesions alone give, and a sentence for each ground.
fn by_findings(lesions: &[Lesion]) -> (Option<Category>, Vec<String>) {
    let ground = |lesion: &Lesion| match (lesion.kind(), lesion.whole_mm()) {
        (FindingKind::Polyp | FindingKind::Mass, Some(MASS_MM..)) | (FindingKind::Mass, None) => Some(Ground::Mass),
        (FindingKind::Mass, _) => Some(Ground::LesserMass),
        (FindingKind::Polyp, Some(LARGE_MM..)) => Some(Ground::Large),
        (FindingKind::Polyp, Some(SMALL_MM..)) => Some(Ground::Small),
        (FindingKind::DiverticularNarrowing, _) => Some(Ground::Diverticular),
        _ => None,
    };
    let mut grounds: BTreeMap<Ground, Vec<usize>> = BTreeMap::new();
    for (ground, number) in lesions.iter().filter_map(|lesion| Some((ground(lesion)?, lesion.number))) {
        grounds.entry(ground).or_default().push(number);
    }
    let weigh = |(ground, numbers): (Ground, Vec<usize>)| {
        let (category, words) = match ground {
            Ground::Mass => (Category::C4, "Mass".into()),
            Ground::LesserMass => (Category::C3, format!("Marked as a mass, though under {MASS_MM} mm")),
            Ground::Large => (Category::C3, format!("Polyp of {LARGE_MM} mm or more")),
            Ground::Small => {
                let category = if numbers.len() >= MANY { Category::C3 } else { Category::C2a };
                (category, format!("Polyp of {SMALL_MM} to {} mm", LARGE_MM - 1))
            }
            Ground::Diverticular => (Category::C2b, "Diverticular narrowing".into()),
        };
        (category, sentence(&words, &numbers))
    };
    let (categories, sentences): (Vec<_>, _) = grounds.into_iter().map(weigh).unzip();
    (categories.first().copied(), sentences)
}

/// What a lesion counts as, the gravest first. Small polyps are followed up sooner than a diverticular stretch.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Ground {
    Mass,
    LesserMass,
    Large,
    Small,
    Diverticular,
}

/// "Mass: findings 1, 4."
fn sentence(words: &str, numbers: &[usize]) -> String {
    match numbers {
        [number] => format!("{words}: finding {number}."),
        few if few.len() <= 2 * MANY => {
            format!("{words}: findings {}.", few.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
        }
        many => format!("{words}: {} findings.", many.len()),
    }
}

impl Study {
    /// Whether some stretch of the organ may be shown by no scan. Where the match cannot tell, it may.
    pub fn has_blind_stretch(&self) -> bool {
        let is_unfilled = |scan: usize| gaps_mm(&self.scans[scan]).any(|gap| !self.fills(scan, gap));
        self.never_better_than(Distension::Collapsed).is_some() || (0..self.scans.len()).any(is_unfilled)
    }

    /// A segment that every scan lacks, or shows at this grade or a worse one.
    fn never_better_than(&self, grade: Distension) -> Option<SegmentName> {
        let fails = |movie: &Movie, name: SegmentName| {
            let is_better = |segment: &Segment| segment.name == name && segment.distension < grade;
            movie.segments.as_ref().is_some_and(|segments| !segments.iter().any(is_better))
        };
        SegmentName::ALL.iter().copied().find(|&name| self.scans.iter().all(|movie| fails(movie, name)))
    }

    /// Whether the other scan shows what a gap of this one leaves out.
    fn fills(&self, scan: usize, gap_mm: [f32; 2]) -> bool {
        let other = usize::from(scan == 0);
        let Some(movie) = self.scans.get(other).filter(|_| scan < 2) else { return false };
        let trusted = self.matching.as_ref().filter(|_| !self.warns(WarningKind::DoubtfulMatch, other));
        let Some(matching) = trusted else { return movie.gaps.is_empty() && !self.may_end_short(other) };
        // Only landmarks on both sides of the gap prove that the other scan's path runs through it.
        let ends = gap_mm.map(|mm| matching.counterpart(scan, mm).filter(|there| !there.extrapolated));
        let [Some(from_mm), Some(to_mm)] = ends.map(|end| end.map(|there| there.distance_mm)) else { return false };
        gaps_mm(movie).all(|[start, end]| end < from_mm - MATCH_MARGIN_MM || start > to_mm + MATCH_MARGIN_MM)
    }

    fn doubt(&self) -> Option<String> {
        if let Some(segment) = self.never_better_than(Distension::Poor) {
            return Some(format!("The {segment} segment is well opened in no position."));
        }
        let doubtful = (0..self.scans.len()).all(|scan| self.may_end_short(scan));
        doubtful.then(|| "The movie may not show the whole colon: see the warnings.".into())
    }

    /// A stretch lost at either end of the path has a warning, but no gap.
    fn may_end_short(&self, scan: usize) -> bool {
        let lost_end = self.warns(WarningKind::Gap, scan) && self.scans[scan].gaps.is_empty();
        lost_end || self.warns(WarningKind::DoubtfulLumen, scan)
    }

    fn warns(&self, kind: WarningKind, scan: usize) -> bool {
        self.warnings.iter().any(|warning| warning.kind == kind && warning.scan.is_none_or(|only| only == scan))
    }
}

/// Where each gap starts and ends along the path.
fn gaps_mm(movie: &Movie) -> impl Iterator<Item = [f32; 2]> {
    movie.gaps.iter().map(|gap| {
        let from_mm = movie.nodes.get(gap.after_node).map_or(0.0, |node| node.distance_mm);
        [from_mm, from_mm + gap.length_mm]
    })
}

impl FindingKind {
    /// What a growth of this diameter is: a mass if its size, as reported in whole millimetres, is that of one.
    pub fn of_growth(diameter_mm: f32) -> Self {
        if whole_mm(diameter_mm).is_some_and(|size_mm| size_mm >= MASS_MM) { Self::Mass } else { Self::Polyp }
    }
}

impl Category {
    /// What it means, in a few words.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::C0 => "Inadequate study",
            Self::C1 => "No polyp of 6 mm or more",
            Self::C2a => "One or two polyps of 6 to 9 mm",
            Self::C2b => "Mass-like diverticular stretch, likely benign",
            Self::C3 => "A polyp of 10 mm or more, or three or more of 6 to 9 mm",
            Self::C4 => "A mass of 30 mm or more, likely malignant",
        }
    }
}

impl Extracolonic {
    /// What it means, in a few words.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::E0 => "Limited examination",
            Self::E1E2 => "Nothing of clinical importance",
            Self::E3 => "Likely unimportant, not fully characterised",
            Self::E4 => "Likely important",
        }
    }
}
