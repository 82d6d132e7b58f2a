//! The protocols of the systems that qreadout replaces, for the server to speak.

mod copper_mountain;
mod steele;
mod tiqi;

use qreadout_serve::Dialect;

/// What the instrument called `name` speaks besides the protocols that all have.
pub fn dialect(name: &str) -> Dialect {
    match name {
        "ion" => Dialect {
            scpi: &[],
            compat: Some(tiqi::PROTOCOL),
        },
        "vna" => Dialect {
            scpi: copper_mountain::COMMANDS,
            compat: Some(steele::PROTOCOL),
        },
        _ => Dialect::default(),
    }
}
