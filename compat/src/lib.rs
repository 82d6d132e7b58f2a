//! The protocols of the systems that qreadout replaces, for the server to speak.

mod copper_mountain;
mod steele;
mod tiqi;

use qreadout_serve::Dialect;

/// What the instrument called `name` speaks besides the protocols that all have.
pub fn dialect(name: &str) -> Option<Dialect> {
    match name {
        "ion" => Some(Dialect {
            scpi: &[],
            compat: Some(tiqi::PROTOCOL),
        }),
        "vna" => Some(Dialect {
            scpi: copper_mountain::COMMANDS,
            compat: Some(steele::PROTOCOL),
        }),
        _ => None,
    }
}
