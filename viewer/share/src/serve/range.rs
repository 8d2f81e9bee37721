//! Byte ranges and their conditions, after RFC 9110, section 14.

use std::ops::Range;

use axum::http::{HeaderMap, Method, header};

/// What a request for a file gets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Whole,
    Part(Range<u64>),
    Unsatisfiable,
    /// The file is not the one that `If-Match` names.
    Changed,
}

pub(super) fn wanted(method: &Method, headers: &HeaderMap, etag: &str, length: u64) -> Wanted {
    let text = |name| headers.get(name).map(|value: &header::HeaderValue| value.to_str().unwrap_or_default());
    if text(header::IF_MATCH).is_some_and(|tags| !tags.split(',').any(|tag| [etag, "*"].contains(&tag.trim()))) {
        return Wanted::Changed;
    }
    let applies = method == Method::GET && text(header::IF_RANGE).is_none_or(|tag| tag == etag);
    text(header::RANGE).filter(|_| applies).and_then(|range| one_range(range, length)).unwrap_or(Wanted::Whole)
}

/// `None` for what a server may ignore: another unit, several ranges, or no range at all.
fn one_range(range: &str, length: u64) -> Option<Wanted> {
    let (_, span) = range.split_once('=').filter(|(unit, _)| unit.eq_ignore_ascii_case("bytes"))?;
    let (first, last) = span.trim().split_once('-')?;
    // A number may have any number of digits.
    let number = |digits: &str| {
        (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| digits.parse().unwrap_or(u64::MAX))
    };
    let part = match (first, last) {
        ("", suffix) => length.saturating_sub(number(suffix)?)..length,
        (first, "") => number(first)?..length,
        (first, last) => {
            let first = number(first)?;
            first..number(last).filter(|&last| last >= first)?.saturating_add(1).min(length)
        }
    };
    Some(if part.is_empty() { Wanted::Unsatisfiable } else { Wanted::Part(part) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(method: Method, headers: &[(&'static str, &'static str)]) -> Wanted {
        let headers = headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
        wanted(&method, &headers.collect(), "\"a\"", 10_000)
    }

    #[test]
    fn ranges_mean_what_the_standard_says() {
        for (range, expected) in [
            ("bytes=0-499", Wanted::Part(0..500)),
            ("Bytes=-500", Wanted::Part(9500..10_000)),
            ("bytes=9500-", Wanted::Part(9500..10_000)),
            ("bytes=-20000", Wanted::Part(0..10_000)),
            ("bytes=9999-99999999999999999999999", Wanted::Part(9999..10_000)),
            ("bytes=10000-", Wanted::Unsatisfiable),
            ("bytes=-0", Wanted::Unsatisfiable),
            ("bytes=5-4", Wanted::Whole),
            ("bytes=+1-4", Wanted::Whole),
            ("bytes=0-0,-1", Wanted::Whole),
            ("rows=0-1", Wanted::Whole),
        ] {
            assert_eq!(ask(Method::GET, &[("range", range)]), expected, "{range}");
        }
    }

    #[test]
    fn a_range_holds_only_for_the_file_that_was_meant() {
        let range = ("range", "bytes=0-0");
        assert_eq!(ask(Method::HEAD, &[range]), Wanted::Whole);
        assert_eq!(ask(Method::GET, &[range, ("if-range", "W/\"a\"")]), Wanted::Whole);
        assert_eq!(ask(Method::GET, &[range, ("if-match", "\"b\"")]), Wanted::Changed);
        assert_eq!(ask(Method::GET, &[range, ("if-match", "\"b\", \"a\""), ("if-range", "\"a\"")]), Wanted::Part(0..1));
    }
}
