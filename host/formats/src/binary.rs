//! Numbers packed in bytes, as NPY, FITS and TIFF files hold them.

use std::fmt;

use num_complex::Complex64;

/// A number as a file holds it, before it is known to fit its use.
#[derive(Debug, Clone, Copy)]
pub enum Value {
    Signed(i64),
    Unsigned(u64),
    Real(f64),
    Complex(Complex64),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Signed(value) => value.fmt(f),
            Self::Unsigned(value) => value.fmt(f),
            Self::Real(value) if value.fract() == 0.0 && value.abs() < 1e15 => value.fmt(f),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Complex(value) => value.fmt(f),
        }
    }
}

/// The first value that did not fit, and its place among those decoded.
pub struct Misfit {
    pub index: usize,
    pub value: Value,
}

/// What [`Element`] needs. It cannot be named outside the crate, which seals that trait.
pub trait Packed: Copy {
    /// numpy's name for the little-endian type.
    const DESCR: &str;

    /// What fits, as in "expected …".
    fn expected() -> String;

    fn exactly(value: Value) -> Option<Self>;

    fn pack(self, bytes: &mut Vec<u8>);
}

/// A type that arrays are read as and written from: `u8`, `i8`, `u16`, `i16`, `u32`, `i32`, `u64`,
/// `i64`, `f64` or `Complex64`.
pub trait Element: Packed {}

impl<T: Packed> Element for T {}

macro_rules! whole_elements {
    ($($whole:ty: $descr:literal),*) => {$(
        impl Packed for $whole {
            const DESCR: &str = $descr;

            fn expected() -> String {
                match (Self::BITS, Self::MIN) {
                    (64, 0) => "a whole number from 0 that fits 64 bits".to_owned(),
                    (64, _) => "a whole number that fits 64 bits".to_owned(),
                    _ => format!("a whole number from {} to {}", Self::MIN, Self::MAX),
                }
            }

            #[inline(always)]
            fn exactly(value: Value) -> Option<Self> {
                match value {
                    Value::Signed(value) => value.try_into().ok(),
                    Value::Unsigned(value) => value.try_into().ok(),
                    Value::Real(value) => {
                        // A cast saturates, and the largest 64-bit integers round up to 2⁶³ or 2⁶⁴.
                        let whole = value as Self;
                        (whole as f64 == value && value < Self::MAX as f64 + 1.0).then_some(whole)
                    }
                    Value::Complex(_) => None,
                }
            }

            fn pack(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

whole_elements!(u8: "|u1", i8: "|i1", u16: "<u2", i16: "<i2", u32: "<u4", i32: "<i4", u64: "<u8", i64: "<i8");

impl Packed for f64 {
    const DESCR: &str = "<f8";

    fn expected() -> String {
        "a finite real number".to_owned()
    }

    #[inline(always)]
    fn exactly(value: Value) -> Option<Self> {
        match value {
            Value::Signed(value) => Some(value as f64),
            Value::Unsigned(value) => Some(value as f64),
            Value::Real(value) => value.is_finite().then_some(value),
            Value::Complex(_) => None,
        }
    }

    fn pack(self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&self.to_le_bytes());
    }
}

impl Packed for Complex64 {
    const DESCR: &str = "<c16";

    fn expected() -> String {
        "a finite number".to_owned()
    }

    #[inline(always)]
    fn exactly(value: Value) -> Option<Self> {
        match value {
            Value::Complex(value) => value.is_finite().then_some(value),
            real => f64::exactly(real).map(Self::from),
        }
    }

    fn pack(self, bytes: &mut Vec<u8>) {
        self.re.pack(bytes);
        self.im.pack(bytes);
    }
}

/// A type of number. The complex ones are named after each of their two parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F16,
    F32,
    F64,
    ComplexF32,
    ComplexF64,
}

/// How each number of an array is laid out.
#[derive(Debug, Clone, Copy)]
pub struct Packing {
    pub scalar: Scalar,
    pub big_endian: bool,
}

impl Packing {
    pub fn bytes(self) -> usize {
        use Scalar::*;
        match self.scalar {
            Bool | U8 | I8 => 1,
            U16 | I16 | F16 => 2,
            U32 | I32 | F32 => 4,
            U64 | I64 | F64 | ComplexF32 => 8,
            ComplexF64 => 16,
        }
    }

    /// Appends the numbers in `bytes` to `values`, as far as the first that does not fit.
    pub fn decode<T: Element>(self, bytes: &[u8], values: &mut Vec<T>) -> Result<(), Misfit> {
        use Value::{Complex, Real, Signed, Unsigned};
        values.reserve(bytes.len() / self.bytes());
        let big = self.big_endian;
        macro_rules! each {
            ($stored:ty, $value:expr) => {{
                let unpack = |raw| {
                    if big {
                        <$stored>::from_be_bytes(raw)
                    } else {
                        <$stored>::from_le_bytes(raw)
                    }
                };
                for (index, raw) in bytes.as_chunks().0.iter().enumerate() {
                    let value = $value(unpack(*raw));
                    match T::exactly(value) {
                        Some(value) => values.push(value),
                        None => return Err(Misfit { index, value }),
                    }
                }
            }};
        }
        // The real part comes first, so it is the high half of a big-endian pair.
        let pair = |low, high| {
            Complex(if big {
                Complex64::new(high, low)
            } else {
                Complex64::new(low, high)
            })
        };
        let single = |bits: u64| f64::from(f32::from_bits(bits as u32));
        let double = |bits: u128| f64::from_bits(bits as u64);
        match self.scalar {
            Scalar::Bool => each!(u8, |n| Unsigned(u64::from(n != 0))),
            Scalar::U8 => each!(u8, |n| Unsigned(u64::from(n))),
            Scalar::I8 => each!(i8, |n| Signed(i64::from(n))),
            Scalar::U16 => each!(u16, |n| Unsigned(u64::from(n))),
            Scalar::I16 => each!(i16, |n| Signed(i64::from(n))),
            Scalar::U32 => each!(u32, |n| Unsigned(u64::from(n))),
            Scalar::I32 => each!(i32, |n| Signed(i64::from(n))),
            Scalar::U64 => each!(u64, Unsigned),
            Scalar::I64 => each!(i64, Signed),
            Scalar::F16 => each!(u16, |bits| Real(half(bits))),
            Scalar::F32 => each!(f32, |x| Real(f64::from(x))),
            Scalar::F64 => each!(f64, Real),
            Scalar::ComplexF32 => each!(u64, |bits| pair(single(bits), single(bits >> 32))),
            Scalar::ComplexF64 => each!(u128, |bits| pair(double(bits), double(bits >> 64))),
        }
        Ok(())
    }
}

/// IEEE 754 half precision: a sign, 5 bits of exponent biased by 15, and 10 of fraction.
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let size = match i32::from((bits >> 10) & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
