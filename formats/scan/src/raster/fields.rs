//! What the text headers of NRRD and MetaImage share: named fields, and lists of data files.

use std::collections::BTreeMap;
use std::io::{BufRead, Read};
use std::str::FromStr;

use crate::error::{Failure, Fault};
use crate::store::{File, Input};

/// No header is longer, even with a file name for each slice.
const MAX_HEADER_BYTES: u64 = 4 << 20;

/// The next line without its ending, or `None` at the end of the file.
pub(super) fn line(input: &mut Input) -> Result<Option<String>, Failure> {
    let (mut bytes, room) = (Vec::new(), MAX_HEADER_BYTES.saturating_sub(input.position()));
    if input.take(room).read_until(b'\n', &mut bytes)? as u64 == room {
        return Err(Fault::damaged("its header does not end").into());
    }
    let text = String::from_utf8_lossy(&bytes);
    Ok((!bytes.is_empty()).then(|| text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned()))
}

/// A header's fields. Names match whatever their case and spaces.
#[derive(Default)]
pub(super) struct Fields(BTreeMap<String, String>);

impl Fields {
    fn key(name: &str) -> String {
        name.to_ascii_lowercase().replace([' ', '\t'], "")
    }

    pub(super) fn insert(&mut self, name: &str, value: &str) {
        self.0.insert(Self::key(name), value.trim().to_owned());
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.0.get(&Self::key(name)).map(String::as_str)
    }

    pub(super) fn required(&self, name: &str) -> Result<&str, Fault> {
        self.text(name).ok_or_else(|| Fault::Damaged(format!("its header lacks the field \"{name}\"")))
    }

    pub(super) fn invalid(&self, name: &str) -> Fault {
        let value: String = self.text(name).unwrap_or_default().chars().take(80).collect();
        Fault::Damaged(format!("its field \"{name}\" cannot be {value:?}"))
    }

    /// The `count` numbers of a field, if it is there. Brackets, commas and `none` only separate them.
    pub(super) fn numbers<T: FromStr>(&self, name: &str, count: usize) -> Result<Option<Vec<T>>, Fault> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let words = text.split([' ', '\t', '(', ')', ',']).filter(|word| !word.is_empty() && *word != "none");
        let numbers = words.map(|word| word.parse().ok()).collect::<Option<Vec<T>>>();
        numbers.filter(|numbers| numbers.len() == count).map(Some).ok_or_else(|| self.invalid(name))
    }

    pub(super) fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>, Fault> {
        Ok(self.numbers(name, 1)?.and_then(|mut numbers| numbers.pop()))
    }

    /// The `count` numbers of a field that must be there.
    pub(super) fn required_numbers<T: FromStr>(&self, name: &str, count: usize) -> Result<Vec<T>, Fault> {
        self.required(name)?;
        Ok(self.numbers(name, count)?.unwrap_or_default())
    }
}

/// The data files that `spec` names: one name, `LIST` for the lines that follow, or a pattern such as
/// `slice%03d.raw 1 80 1` with its first number, last number and step.
pub(super) fn data_files(header: &File, spec: &str, rest: &mut Input, slices: usize) -> Result<Vec<File>, Failure> {
    let words: Vec<_> = spec.split_whitespace().collect();
    let mut names = Vec::new();
    if words.first() == Some(&"LIST") {
        while let Some(name) = line(rest)?.filter(|_| names.len() <= slices) {
            names.extend(Some(name.trim().to_owned()).filter(|name| !name.is_empty()));
        }
    } else if let Some(numbered) = numbered_names(&words, slices) {
        names = numbered;
    } else {
        names.push(spec.to_owned());
    }
    names.iter().map(|name| header.beside(name)).collect()
}

fn numbered_names(words: &[&str], slices: usize) -> Option<Vec<String>> {
    let (before, format) = words.first()?.split_once('%')?;
    let (digits, after) = format.split_once(['d', 'i'])?;
    let width = if digits.is_empty() { 0 } else { usize::from(digits.trim_start_matches('.').parse::<u8>().ok()?) };
    let given = words[1..].iter().map(|word| word.parse::<i32>().ok().map(i64::from)).collect::<Option<Vec<_>>>()?;
    let first = given.first().copied().unwrap_or(1);
    let last = given.get(1).copied().unwrap_or(first + slices as i64 - 1);
    let step = given.get(2).copied().unwrap_or(1);
    let count = ((last - first).checked_div(step)? + 1).min(slices as i64 + 1);
    let name = |number: i64| match digits.starts_with(['0', '.']) {
        true => format!("{before}{number:0width$}{after}"),
        false => format!("{before}{number:width$}{after}"),
    };
    Some((0..count).map(|index| name(first + index * step)).collect())
}
