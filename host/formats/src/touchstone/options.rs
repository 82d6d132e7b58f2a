//! The line that starts with `#`.

use num_complex::Complex64;

use crate::quoted;

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    /// The power of ten of the frequency unit.
    pub exponent: i32,
    pair: Pair,
}

#[derive(Clone, Copy, Debug)]
enum Pair {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

impl Options {
    /// Reads the words after `#`, in any order. A fault is what was found, and what to do.
    pub fn parse(text: &str) -> Result<Self, (String, &'static str)> {
        let mut options = Self {
            exponent: 9,
            pair: Pair::MagnitudeAngle,
        };
        let mut in_impedance = false;
        for word in text.split_whitespace() {
            match word.to_lowercase().as_str() {
                "hz" => options.exponent = 0,
                "khz" => options.exponent = 3,
                "mhz" => options.exponent = 6,
                "ghz" => options.exponent = 9,
                "thz" => options.exponent = 12,
                "ri" => options.pair = Pair::RealImaginary,
                "ma" => options.pair = Pair::MagnitudeAngle,
                "db" => options.pair = Pair::DecibelAngle,
                "s" => {}
                "r" => in_impedance = true,
                "y" | "z" | "g" | "h" => {
                    let found = format!("the file holds {}-parameters", word.to_uppercase());
                    return Err((found, "export it as S-parameters"));
                }
                _ if in_impedance && word.contains(|c: char| c.is_ascii_digit()) => {}
                _ => {
                    let found = format!("the option line has the word {}", quoted(word));
                    return Err((
                        found,
                        "write it like `# GHz S MA R 50`, and start comments with !",
                    ));
                }
            }
        }
        Ok(options)
    }

    /// The parameter that two numbers stand for.
    pub fn value(&self, first: f64, second: f64) -> Complex64 {
        match self.pair {
            Pair::RealImaginary => Complex64::new(first, second),
            Pair::MagnitudeAngle => Complex64::from_polar(first, second.to_radians()),
            Pair::DecibelAngle => {
                Complex64::from_polar(10_f64.powf(first / 20.0), second.to_radians())
            }
        }
    }
}
