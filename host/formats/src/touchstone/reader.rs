//! The keywords and the data of a Touchstone file.

use std::path::PathBuf;

use num_complex::Complex64;

use super::options::Options;
use super::{Network, REFLECTION, SIMULATED, ports_in_name};
use crate::text::Lines;
use crate::{Error, ToInput, number, quoted};

const MOST_PORTS: usize = 256;
/// A line of noise parameters: a frequency, the least noise, its reflection, and a resistance.
const NOISE_NUMBERS: usize = 5;

#[derive(Clone, Copy, Default, PartialEq)]
enum Matrix {
    #[default]
    Full,
    Lower,
    Upper,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Data,
    /// Version 2 before `[Network Data]`, where `[Reference]` may run on over lines.
    Keywords,
    Information,
    Ended,
}

#[derive(Default)]
struct Reader {
    path: PathBuf,
    line: u64,
    part: Part,
    options: Option<Options>,
    matrix: Matrix,
    /// Two ports are listed 11, 21, 12, 22, unless a keyword says otherwise.
    two_ports_by_rows: bool,
    promised: Option<usize>,
    /// The numbers so far of one frequency, and the line on which they began.
    pending: Vec<f64>,
    pending_line: u64,
    network: Network,
}

/// Reads a file. Noise parameters and reference impedances are skipped.
pub fn read(input: impl ToInput) -> Result<Network, Error> {
    let input = input.to_input();
    let mut reader = Reader {
        path: input.name().to_owned(),
        ..Reader::default()
    };
    reader.network.ports = ports_in_name(input.name()).unwrap_or(0);
    for line in Lines::open(input)? {
        let line = line?;
        reader.line = line.number;
        let (content, comment) = line.text.split_once('!').unwrap_or((&line.text, ""));
        reader.network.notes.simulated |= comment.trim() == SIMULATED;
        reader.network.notes.reflection |= comment.trim() == REFLECTION;
        reader.take(content.trim())?;
    }
    reader.finish()
}

impl Reader {
    fn take(&mut self, content: &str) -> Result<(), Error> {
        let keyword = content
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'));
        let keyword = keyword.map(|(name, value)| (name.trim().to_lowercase(), value.trim()));
        match (self.part, keyword, content.strip_prefix('#')) {
            (Part::Information, Some((name, _)), _) if name == "end information" => {
                self.part = Part::Keywords;
            }
            (Part::Information | Part::Ended, ..) => {}
            (_, Some((name, value)), _) => self.keyword(&name, &value.to_lowercase())?,
            // The format says that option lines after the first are ignored.
            (_, _, Some(options)) if self.options.is_none() => {
                let options = Options::parse(options);
                self.options = Some(options.map_err(|(found, remedy)| self.fault(found, remedy))?);
            }
            (Part::Data, _, None) if !content.is_empty() => self.numbers(content)?,
            _ => {}
        }
        Ok(())
    }

    fn keyword(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let refuse = |remedy: &str| self.fault(format!("[{name}] is {}", quoted(value)), remedy);
        let count = || {
            value
                .parse::<usize>()
                .map_err(|_| refuse("give a whole number"))
        };
        let in_data = !self.pending.is_empty() || !self.network.frequencies.is_empty();
        match (name, value) {
            ("noise data" | "end", _) => self.part = Part::Ended,
            _ if in_data => {
                let found = format!("the keyword {} is among the data", quoted(name));
                return Err(self.fault(found, "move it above [Network Data]"));
            }
            ("version", _) => self.part = Part::Keywords,
            ("network data", _) => self.part = Part::Data,
            ("begin information", _) => self.part = Part::Information,
            ("number of ports", _) => self.network.ports = count()?,
            ("number of frequencies", _) => self.promised = Some(count()?),
            ("two-port data order", "12_21" | "21_12") => self.two_ports_by_rows = value == "12_21",
            ("two-port data order", _) => return Err(refuse("write 12_21 or 21_12")),
            ("matrix format", "full") => self.matrix = Matrix::Full,
            ("matrix format", "lower") => self.matrix = Matrix::Lower,
            ("matrix format", "upper") => self.matrix = Matrix::Upper,
            ("matrix format", _) => return Err(refuse("write Full, Lower or Upper")),
            ("mixed-mode order", _) => return Err(refuse("export single-ended parameters")),
            ("reference" | "number of noise frequencies", _) => {}
            _ => {
                let found = format!("Touchstone has no keyword {}", quoted(name));
                return Err(self.fault(found, "correct it, or put ! before it"));
            }
        }
        Ok(())
    }

    fn numbers(&mut self, content: &str) -> Result<(), Error> {
        let Some(options) = self.options else {
            let found = format!("{} comes before any option line", quoted(content));
            return Err(self.fault(found, "start with a line like `# GHz S MA R 50`"));
        };
        let parse = |word: &str| {
            number::parse(word)
                .filter(|n| n.is_finite())
                .ok_or_else(|| {
                    let found = format!("{} is not a finite number", quoted(word));
                    self.fault(found, "correct it, or put ! before a line that is not data")
                })
        };
        let words = content.split_whitespace();
        let numbers: Vec<f64> = words.map(parse).collect::<Result<_, _>>()?;
        if self.pending.is_empty() {
            self.pending_line = self.line;
            self.settle_ports(numbers.len())?;
            // In version 1, only a frequency that does not rise marks the noise parameters.
            let hz = number::times_power_of_ten(numbers[0], options.exponent);
            let last = self.network.frequencies.last();
            let falls = last.is_some_and(|&last| hz <= last);
            if falls && self.network.ports == 2 && numbers.len() == NOISE_NUMBERS {
                self.part = Part::Ended;
                return Ok(());
            }
        }
        self.pending.extend(numbers);
        match self.pending.len().cmp(&self.numbers_wanted()) {
            std::cmp::Ordering::Less => Ok(()),
            std::cmp::Ordering::Equal => self.store(options),
            std::cmp::Ordering::Greater => Err(self.wrong_count()),
        }
    }

    fn settle_ports(&mut self, first_numbers: usize) -> Result<(), Error> {
        self.network.ports = match (self.network.ports, first_numbers) {
            (ports @ 1..=MOST_PORTS, _) => ports,
            (0, 3) => 1,
            (0, 9) => 2,
            _ => {
                let found = format!("nothing gives a number of ports from 1 to {MOST_PORTS}");
                return Err(self.fault(found, "name the file like sweep.s2p, for two ports"));
            }
        };
        Ok(())
    }

    fn numbers_wanted(&self) -> usize {
        let ports = self.network.ports;
        match self.matrix {
            Matrix::Full => 1 + 2 * ports * ports,
            Matrix::Lower | Matrix::Upper => 1 + ports * (ports + 1),
        }
    }

    fn store(&mut self, options: Options) -> Result<(), Error> {
        let ports = self.network.ports;
        let places = (0..ports * ports).map(|n| (n / ports, n % ports));
        let places = places.filter(|(row, column)| match self.matrix {
            Matrix::Full => true,
            Matrix::Lower => column <= row,
            Matrix::Upper => column >= row,
        });
        let by_columns = ports == 2 && !self.two_ports_by_rows;
        let mut matrix = vec![Complex64::ZERO; ports * ports];
        for ((row, column), pair) in places.zip(self.pending[1..].chunks_exact(2)) {
            let value = options.value(pair[0], pair[1]);
            if self.matrix != Matrix::Full || !by_columns {
                matrix[row * ports + column] = value;
            }
            if self.matrix != Matrix::Full || by_columns {
                matrix[column * ports + row] = value;
            }
        }
        let hz = number::times_power_of_ten(self.pending[0], options.exponent);
        if hz < 0.0 || !hz.is_finite() || matrix.iter().any(|value| !value.is_finite()) {
            let found = "the frequency is negative, or a value is beyond any range";
            return Err(self.fault(found, "check the line against the option line's units"));
        }
        self.network.frequencies.push(hz);
        self.network.matrices.extend(matrix);
        self.pending.clear();
        Ok(())
    }

    fn finish(self) -> Result<Network, Error> {
        let found = self.network.frequencies.len();
        if !self.pending.is_empty() {
            return Err(self.wrong_count());
        }
        if found == 0 {
            let remedy = "export it again; version 2 needs [Network Data] above the numbers";
            return Err(Error::new(&self.path, "it holds no S-parameters", remedy));
        }
        match self.promised {
            Some(promised) if promised != found => Err(Error::new(
                &self.path,
                format!("it holds {found} frequencies, and [Number of Frequencies] is {promised}"),
                "copy or export it again",
            )),
            _ => Ok(self.network),
        }
    }

    fn wrong_count(&self) -> Error {
        let (wanted, ports) = (self.numbers_wanted(), self.network.ports);
        let found = format!(
            "the frequency on this line does not have the {wanted} numbers of a {ports}-port file"
        );
        self.fault(
            found,
            "correct the line, or the number in the file's extension",
        )
        .at_line(self.pending_line)
    }

    fn fault(&self, found: impl Into<String>, remedy: &str) -> Error {
        Error::new(&self.path, found, remedy).at_line(self.line)
    }
}
