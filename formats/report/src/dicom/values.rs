//! Text from a scan as values that DICOM allows (PS3.5 6.2), and new UIDs.

use sha2::{Digest, Sha256};

/// The Implementation Class UID, and the version's name of at most 16 characters.
pub(super) fn implementation() -> (String, String) {
    (uid(&[b"Endorama"]), format!("ENDORAMA_{}", env!("CARGO_PKG_VERSION")).chars().take(16).collect())
}

/// The UID of a UUID (PS3.5 B.2) that is made from a hash: version 8 of RFC 9562.
pub(super) fn uid(parts: &[&[u8]]) -> String {
    let hash = parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(Sha256::digest(part))).finalize();
    let mut uuid: [u8; 16] = std::array::from_fn(|at| hash[at]);
    uuid[6] = uuid[6] & 0x0F | 0x80;
    uuid[8] = uuid[8] & 0x3F | 0x80;
    format!("2.25.{}", u128::from_be_bytes(uuid))
}

/// One line that stays one value. It is never cut short, since the PACS matches it against the scan's own.
pub(super) fn text(value: &str) -> String {
    value.replace(|letter: char| letter.is_control() || letter == '\\', " ").trim().into()
}

/// A person's name, of at most three spellings with five parts each.
pub(super) fn name(value: &str) -> String {
    let at_most = |value: &str, count, mark: &str| {
        value.splitn(count, mark).map(|part| part.replace(mark, " ")).collect::<Vec<_>>().join(mark)
    };
    at_most(&text(value), 3, "=").split('=').map(|spelling| at_most(spelling, 5, "^")).collect::<Vec<_>>().join("=")
}

/// A date as `YYYYMMDD`, or nothing if it is none.
pub(super) fn date(value: &str) -> String {
    let digits = value.trim().replace(['.', '-'], "");
    let is_date = digits.len() == 8 && jiff::civil::Date::strptime("%Y%m%d", &digits).is_ok();
    if is_date { digits } else { String::new() }
}

/// A time as `HH[MM[SS[.FFFFFF]]]`, or nothing if it is none.
pub(super) fn time(value: &str) -> String {
    let value = value.trim().replace(':', "");
    let (whole, fraction) = value.split_once('.').unwrap_or((&value, "0"));
    let are_digits = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    let in_range = whole.as_bytes().chunks(2).zip([b"23", b"59", b"60"]).all(|(digits, most)| digits <= &most[..]);
    let complete = whole.len() == 6 || matches!(value.len(), 2 | 4) && !value.contains('.');
    let is_time =
        complete && in_range && are_digits(whole) && are_digits(fraction) && (1..=6).contains(&fraction.len());
    if is_time { value } else { String::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_spellings_are_mended_and_nonsense_is_left_empty() {
        assert_eq!(["1957.04.12", "20230230", "unknown", "1957"].map(date), ["19570412", "", "", ""]);
        assert_eq!(
            ["10:15:00", "1015", "101500.25", "250000", "1.5", "é"].map(time),
            ["101500", "1015", "101500.25", "", "", ""]
        );
        assert_eq!(name("a\\b^c^d^e^f^g=h=i=j\n"), "a b^c^d^e^f g=h=i j");
    }

    #[test]
    fn a_uid_tells_where_its_parts_end() {
        assert_ne!(uid(&[b"9001", b"12"]), uid(&[b"90011", b"2"]));
    }
}
