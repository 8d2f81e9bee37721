//! `endorama demo`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use endorama_phantom::{Case, Recipe};
use endorama_pipeline::Plan;

use super::known_answers::{Known, Outputs, Subject};
use crate::error::Result;

#[derive(clap::Args)]
pub(crate) struct Demo {
    #[command(flatten)]
    outputs: Outputs,
    /// Another patient, with random anatomy. Without --case, the seed also picks a few hard cases
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// What the patient or the scan has; several may be given, with commas between them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = case_parser())]
    case: Vec<Case>,
    /// Scan the patient supine and prone; --keep then makes a folder for each
    #[arg(long)]
    pair: bool,
}

fn case_parser() -> impl TypedValueParser<Value = Case> {
    let names = Case::ALL.iter().map(|case| PossibleValue::new(case.name()).help(case.describe()));
    PossibleValuesParser::new(names).try_map(|name| Case::from_name(&name))
}

impl Demo {
    pub(crate) fn run(self) -> Result<()> {
        let patient = match self.seed {
            None => Recipe::demo(),
            Some(seed) if self.case.is_empty() => Recipe::random(seed),
            Some(seed) => Recipe::plain(seed),
        };
        let recipe = self.case.iter().fold(patient, |recipe, &case| recipe.with(case));
        let mut plan = Plan::default();
        plan.anatomy = recipe.anatomy;
        let subjects = if self.pair {
            recipe.pair().map(|recipe| subject(recipe.position.as_str(), recipe)).into()
        } else {
            vec![subject("", recipe)]
        };
        self.outputs.write(subjects, plan)
    }
}

/// The phantom of a recipe, whose kept files go to `folder`.
fn subject(folder: &'static str, recipe: Recipe) -> Subject<'static> {
    let make = move || {
        let phantom = endorama_phantom::make(&recipe);
        Ok(Known { scan: phantom.scan, lumen: Some(phantom.lumen), truth: phantom.truth })
    };
    Subject { name: "the demo patient".into(), folder, make: Box::new(make) }
}
