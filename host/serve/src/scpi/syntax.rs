//! How SCPI spells its messages.

/// One command or query of a message.
#[derive(Debug, PartialEq)]
pub(super) struct Unit<'a> {
    /// Without the `?`.
    pub header: &'a str,
    pub is_query: bool,
    /// Without its quotes.
    pub argument: &'a str,
}

/// Cuts a line at each `;` outside quotes.
pub(super) fn units(line: &str) -> Vec<Unit<'_>> {
    let mut open_quote = None;
    let ends_unit = |c: char| {
        if open_quote == Some(c) {
            open_quote = None;
        } else if open_quote.is_none() && "\"'".contains(c) {
            open_quote = Some(c);
        }
        c == ';' && open_quote.is_none()
    };
    let texts = line
        .split(ends_unit)
        .map(str::trim)
        .filter(|text| !text.is_empty());
    texts.map(unit).collect()
}

fn unit(text: &str) -> Unit<'_> {
    let (header, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    Unit {
        header: header.strip_suffix('?').unwrap_or(header),
        is_query: header.ends_with('?'),
        argument: argument.trim().trim_matches(['"', '\'']),
    }
}

/// Whether `word` is the long or the short form of `name`, such as `FREQuency`, in any case.
pub(crate) fn is_form_of(name: &str, word: &str) -> bool {
    word.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(&short_form(name))
}

pub(crate) fn short_form(name: &str) -> String {
    name.chars().filter(|c| !c.is_lowercase()).collect()
}

/// Whether `header` fits a pattern such as `SENSe#:SWEep:[SEQuence]:POINts`.
///
/// A node in brackets may be left out, and `#` is a suffix that may be 1.
pub(super) fn matches(pattern: &str, header: &str) -> bool {
    fits(
        &Vec::from_iter(pattern.split(':')),
        &Vec::from_iter(header.split(':')),
    )
}

fn fits(nodes: &[&str], words: &[&str]) -> bool {
    let Some((node, later)) = nodes.split_first() else {
        return words.is_empty();
    };
    let name = node.trim_matches(['[', ']']);
    let is_taken = words.split_first().is_some_and(|(word, rest)| {
        let (name, word) = match name.strip_suffix('#') {
            Some(name) => (name, word.strip_suffix('1').unwrap_or(word)),
            None => (name, *word),
        };
        is_form_of(name, word) && fits(later, rest)
    });
    is_taken || (node.starts_with('[') && fits(later, words))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_long_or_short_and_nothing_between() {
        let pattern = "SENSe#:[SWEep]:POINts";
        for header in ["sens:poin", "SENSE1:sweep:Points", "SENS1:SWE:POIN"] {
            assert!(matches(pattern, header), "{header}");
        }
        for header in [
            "SENS2:POIN",
            "SENS11:POIN",
            "SENS:POINT",
            "SENS",
            "SENS:POIN:X",
            "",
        ] {
            assert!(!matches(pattern, header), "{header}");
        }
    }

    #[test]
    fn no_line_panics_or_loses_a_unit_without_quotes() {
        use rand::prelude::*;

        let mut rng = StdRng::seed_from_u64(1);
        let pieces = [
            "SENS", "1", ":", ";", "?", " ", "'", "\"", "*", "#", "[", "µ", "\r",
        ];
        for _ in 0..5000 {
            let line: String = pieces.choose_multiple(&mut rng, 8).copied().collect();
            let found = units(&line);
            for unit in &found {
                matches("SENSe#:[SWEep]:POINts", unit.header);
            }
            let written = line.split(';').filter(|part| !part.trim().is_empty());
            assert!(
                line.contains(['\'', '"']) || found.len() == written.count(),
                "{line}"
            );
        }
    }

    #[test]
    fn a_semicolon_in_quotes_ends_nothing() {
        let found = units(" a 'x;\"y' ;; b? \r");
        let parts: Vec<_> = found
            .iter()
            .map(|u| (u.header, u.is_query, u.argument))
            .collect();
        assert_eq!(parts, [("a", false, "x;\"y"), ("b", true, "")]);
    }
}
