//! The Rust API, as code that must compile. Nothing here runs.
//!
//! A `_` in a signature is a type that the documentation hides.
#![allow(dead_code, reason = "compiling an item is the check")]
#![allow(clippy::type_complexity, reason = "signatures are written out in full")]

/// A type has each of these traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {
        const _: () = {
            const fn check<T: $($bound +)+>() {}
            check::<$type>()
        };
    };
}

/// A struct has these public fields.
macro_rules! fields {
    ($type:ty { $($name:ident: $field:ty),+ $(,)? }) => {
        const _: fn($type) = |mut it| {
            $(let _: *mut $field = &raw mut it.$name;)+
        };
    };
}

/// An enum has these variants, and a user can make each.
macro_rules! variants {
    ($($type:ident)::+ {
        $($name:ident $(($($part:ty),+))? $({ $($key:ident: $field:ty),+ })?),+ $(,)?
    }) => {
        const _: fn() = || {
            #[allow(unused_imports, reason = "a plain variant takes no value")]
            use $crate::api::any;
            use $($type)::+ as It;
            $(let _ = It::$name $(($(any::<$part>()),+))? $({ $($key: any::<$field>()),+ })?;)+
        };
    };
}

/// A type has these methods and constants.
macro_rules! members {
    ($type:ty { $($name:ident: $signature:ty),+ $(,)? }) => {
        const _: fn() = || {
            $(let _: $signature = <$type>::$name;)+
        };
    };
}

/// A call has this type.
macro_rules! returns {
    ($call:expr, $type:ty) => {
        std::convert::identity::<$type>($call)
    };
}

/// A call takes every kind of path. Its own bound may be wider than `AsRef<Path>`.
macro_rules! takes_any_path {
    ($path:ident => $call:expr, $result:ty) => {
        const _: () = {
            use std::path::{Path, PathBuf};
            const _: fn(&str) -> $result = |$path| $call;
            const _: fn(&Path) -> $result = |$path| $call;
            const _: fn(PathBuf) -> $result = |$path| $call;
            fn generic<P: AsRef<Path>>($path: P) -> $result {
                $call
            }
        };
    };
}

mod board;
mod cli;
mod device;
mod errors;
mod gateware;
mod generator;
mod ion;
mod mux;
mod qubit;
mod spectrum;
mod vna;

fn any<T>() -> T {
    unimplemented!()
}
