//! How messages name settings, so that each front end can spell them its own way.
//!
//! A library writes `'ifbw'` for a setting, `'ifbw=100'` for a setting with a value, and
//! `'design.bins=64'` for a parameter of the design.

/// A setting or a design's parameter, as a message names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mention<'a> {
    /// Its name, with underscores.
    pub name: &'a str,
    /// The value that the message suggests.
    pub value: Option<&'a str>,
    /// Whether it is a parameter of the design.
    pub is_parameter: bool,
}

impl<'a> Mention<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (name, value) = match text.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (text, None),
        };
        let parameter = name.strip_prefix("design.");
        let name = parameter.unwrap_or(name);
        let is_in_name = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        (!name.is_empty() && name.chars().all(is_in_name)).then_some(Self {
            name,
            value,
            is_parameter: parameter.is_some(),
        })
    }
}

/// Replaces each mention for which `spell` has a spelling.
///
/// Text in backticks is quoted from the user's own input, and stays as it is.
pub fn respell(message: &str, spell: impl Fn(Mention) -> Option<String>) -> String {
    let (mut done, mut rest) = (String::new(), message);
    while let Some(start) = rest.find(['\'', '`']) {
        let (mark, after) = rest[start..].split_at(1);
        done += &rest[..start];
        let is_apostrophe = done.ends_with(char::is_alphanumeric);
        let replaced = after
            .split_once(mark)
            .and_then(|(inside, tail)| match mark {
                "`" => Some((format!("`{inside}`"), tail)),
                _ if is_apostrophe => None,
                _ => Some((spell(Mention::parse(inside)?)?, tail)),
            });
        let (text, tail) = replaced.unwrap_or((mark.to_owned(), after));
        done += &text;
        rest = tail;
    }
    done + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_mentions_are_respelled() {
        let spell = |mention: Mention| {
            let value = mention.value.unwrap_or_default();
            (mention.name != "other")
                .then(|| format!("<{} {}{value}>", mention.is_parameter, mention.name))
        };
        assert_eq!(
            respell(
                "the ions' 'rate' isn't `'rate'`, 'other' or 'design.bins=8'",
                spell
            ),
            "the ions' <false rate> isn't `'rate'`, 'other' or <true bins8>"
        );
    }
}
