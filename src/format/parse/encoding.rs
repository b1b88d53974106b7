//! Guesses how a file was saved: as UTF-8, UTF-16 or Windows-1252.

/// The bytes from 0x80 to 0x9f in Windows-1252. All others are their own code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Unicode,
    Windows1252,
    /// Unicode with invalid bytes, which became U+FFFD.
    Damaged,
}

pub(super) fn decode(bytes: Vec<u8>) -> (String, Encoding) {
    match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Unicode),
            Err(error) => not_utf8(error.as_bytes()),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Encoding) {
    let (pairs, odd_byte) = bytes.as_chunks();
    // Half a unit counts as half a surrogate pair, which is invalid too.
    let cut_off = odd_byte.first().map(|_| 0xd800);
    let units: Vec<_> = pairs.iter().copied().map(unit).chain(cut_off).collect();
    match String::from_utf16(&units) {
        Ok(text) => (text, Encoding::Unicode),
        Err(_) => (String::from_utf16_lossy(&units), Encoding::Damaged),
    }
}

fn not_utf8(bytes: &[u8]) -> (String, Encoding) {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let accents = valid.filter(|character| !character.is_ascii()).count();
    let invalid = bytes
        .utf8_chunks()
        .filter(|chunk| !chunk.invalid().is_empty());
    // In Windows-1252 text, valid UTF-8 sequences are rare accidents.
    if 4 * accents >= invalid.count() {
        return (String::from_utf8_lossy(bytes).into(), Encoding::Damaged);
    }
    let special = |byte: u8| WINDOWS_1252.chars().nth(byte.checked_sub(0x80)?.into());
    let text = bytes
        .iter()
        .map(|&byte| special(byte).unwrap_or(byte.into()));
    (text.collect(), Encoding::Windows1252)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_told_from_the_others() {
        let decoded = |bytes: &[u8]| decode(bytes.into());
        assert_eq!(decoded(b"a\0\xac\x20"), ("a€".into(), Encoding::Unicode));
        assert_eq!(decoded(b"\0a\x20"), ("a\u{fffd}".into(), Encoding::Damaged));
        assert_eq!(
            decoded(b"\x80 \x9f \xe9"),
            ("€ Ÿ é".into(), Encoding::Windows1252)
        );
        assert_eq!(
            decoded(b"\xc3\xa9\xe9"),
            ("é\u{fffd}".into(), Encoding::Damaged)
        );
    }
}
