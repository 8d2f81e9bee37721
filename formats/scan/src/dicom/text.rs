//! Names and descriptions in every character set of PS3.3 C.12.1.1.2, with the ISO 2022 escapes of PS3.5 6.1.2.5.

use encoding_rs::{self as rs, Encoding};

const ESCAPE: u8 = 0x1B;

/// The sets for bytes above 127: the registration number in their defined term, and the escape that selects them.
static UPPER_SETS: [(&str, &[u8], &Encoding); 14] = [
    ("100", b"-A", rs::WINDOWS_1252),
    ("101", b"-B", rs::ISO_8859_2),
    ("109", b"-C", rs::ISO_8859_3),
    ("110", b"-D", rs::ISO_8859_4),
    ("144", b"-L", rs::ISO_8859_5),
    ("127", b"-G", rs::ISO_8859_6),
    ("126", b"-F", rs::ISO_8859_7),
    ("138", b"-H", rs::ISO_8859_8),
    ("148", b"-M", rs::WINDOWS_1254),
    ("203", b"-b", rs::ISO_8859_15),
    ("166", b"-T", rs::WINDOWS_874),
    ("13", b")I", rs::SHIFT_JIS),
    ("149", b"$)C", rs::EUC_KR),
    ("58", b"$)A", rs::GBK),
];

/// The sets for bytes below 128, by their escape. Those of two bytes have the prefix that EUC-JP gives them.
const LOWER_SETS: [(&[u8], Option<&[u8]>); 4] =
    [(b"(B", None), (b"(J", None), (b"$B", Some(b"")), (b"$(D", Some(b"\x8F"))];

/// Decodes a value under the terms of a Specific Character Set.
pub(super) fn decode(bytes: &[u8], terms: &str) -> String {
    let terms = terms.to_ascii_uppercase();
    let upper_of = |term: &str| {
        let number = term.trim().rsplit(|letter: char| !letter.is_ascii_digit()).next()?;
        UPPER_SETS.iter().find(|(known, ..)| *known == number).map(|(.., encoding)| *encoding)
    };
    let text = if terms.contains("192") || terms.contains("UTF") {
        String::from_utf8_lossy(bytes).into_owned()
    } else if terms.contains("GB") {
        rs::GB18030.decode_without_bom_handling(bytes).0.into_owned()
    } else {
        // Files that name no set are UTF-8 or Latin-1 in practice, and the one is seldom valid as the other.
        let guess = if std::str::from_utf8(bytes).is_ok() { rs::UTF_8 } else { rs::WINDOWS_1252 };
        with_escapes(bytes, terms.split('\\').find_map(upper_of).unwrap_or(guess))
    };
    printable(&text)
}

fn with_escapes(bytes: &[u8], initial: &'static Encoding) -> String {
    let (mut text, mut upper, mut pair_prefix) = (String::new(), initial, None);
    for (index, mut run) in bytes.split(|&byte| byte == ESCAPE).enumerate() {
        if let Some((_, escape, set)) = UPPER_SETS.iter().find(|(_, escape, _)| index > 0 && run.starts_with(escape)) {
            (run, upper) = (&run[escape.len()..], set);
        } else if let Some((escape, prefix)) =
            LOWER_SETS.iter().find(|(escape, _)| index > 0 && run.starts_with(escape))
        {
            (run, pair_prefix) = (&run[escape.len()..], *prefix);
        }
        if let Some(prefix) = pair_prefix {
            let pairs = run.as_chunks().0.iter().flat_map(|&[a, b]| [prefix, &[a | 0x80, b | 0x80]].concat());
            text += &rs::EUC_JP.decode_without_bom_handling(&pairs.collect::<Vec<_>>()).0;
        } else if !bytes.contains(&ESCAPE) {
            text += &upper.decode_without_bom_handling(run).0;
        } else {
            // Each part of a name starts in the initial set again.
            for part in run.split_inclusive(|byte| b"^=\\".contains(byte)) {
                text += &upper.decode_without_bom_handling(part).0;
                upper = if part.last().is_some_and(|byte| b"^=\\".contains(byte)) { initial } else { upper };
            }
        }
    }
    text
}

/// The text without padding, and without control characters that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn names_decode_in_every_family_of_character_sets() {
        let cases: [(&str, &[u8], &str); 14] = [
            ("", b"M\xFCller ", "Müller"),
            ("", "Müller".as_bytes(), "Müller"),
            ("ISO_IR 100", b"J\xE9r\xF4me", "Jérôme"),
            ("ISO_IR 101", b"Wa\xB3\xEAsa", "Wałęsa"),
            ("ISO_IR 144", b"\xB8\xD2\xD0\xDD", "Иван"),
            ("ISO_IR 126", b"\xC4\xE9\xEF", "Διο"),
            ("ISO_IR 138", b"\xF9\xF8\xE5\xEF", "שרון"),
            ("ISO_IR 148", b"\xC7a\xF0r\xFD", "Çağrı"),
            ("ISO_IR 192", "王^小東".as_bytes(), "王^小東"),
            ("GB18030", b"\xCD\xF5^\xD0\xA1\xB6\xAB", "王^小东"),
            (
                "\\ISO 2022 IR 87",
                b"Yamada=\x1B$B;3ED\x1B(B^\x1B$BB@O:\x1B(B=\x1B$B$d$^$@\x1B(B",
                "Yamada=山田^太郎=やまだ",
            ),
            ("ISO 2022 IR 13\\ISO 2022 IR 87", b"\xD4\xCF\xC0\xDE=\x1B$B;3ED\x1B(J", "ﾔﾏﾀﾞ=山田"),
            ("\\ISO 2022 IR 149", b"Hong=\x1B$)C\xC8\xAB^\x1B$)C\xB1\xE6\xB5\xBF", "Hong=홍^길동"),
            ("ISO 2022 IR 100\\ISO 2022 IR 144", b"\x1B-L\xB8^\xE9", "И^é"),
        ];
        for (terms, bytes, name) in cases {
            assert_eq!(decode(bytes, terms), name, "{terms}");
        }
    }

    #[test]
    fn a_terminal_escape_in_a_name_is_disarmed() {
        assert_eq!(decode(b"a\x1B[2Jb\x07", "ISO_IR 192"), "a [2Jb");
    }
}
