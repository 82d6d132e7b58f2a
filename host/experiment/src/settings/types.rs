//! The types that a setting can have.

use std::time::Duration;

use qreadout_formats::{Input, units};

use super::{ChoiceName, Kind, Setting, Value};

/// The type of a setting. Derive `Choice` to get it for an enum of a few words.
pub trait SettingType: Sized {
    /// What a front end asks for.
    const KIND: Kind;
    /// The unit, if the type has its own.
    const UNIT: &'static str = "";
    /// The words that it takes, if they are few.
    const CHOICES: &'static [ChoiceName] = &[];

    /// Reads a value. The error says what to write instead.
    fn parse(value: &Value, setting: &Setting) -> Result<Self, String>;

    /// The value that [`parse`](Self::parse) would turn into this, unless it is left open.
    fn value(&self) -> Option<Value>;
}

impl<T: SettingType> SettingType for Option<T> {
    const KIND: Kind = T::KIND;
    const UNIT: &'static str = T::UNIT;
    const CHOICES: &'static [ChoiceName] = T::CHOICES;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        T::parse(value, setting).map(Some)
    }

    fn value(&self) -> Option<Value> {
        self.as_ref()?.value()
    }
}

impl SettingType for bool {
    const KIND: Kind = Kind::Switch;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        match value.to_string().trim().to_lowercase().as_str() {
            "1" | "on" | "true" => Ok(true),
            "0" | "off" | "false" => Ok(false),
            _ => Err("it is a switch; write ON or OFF".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Switch(*self))
    }
}

macro_rules! whole_numbers {
    ($($whole:ty),*) => {$(
        impl SettingType for $whole {
            const KIND: Kind = Kind::Count;

            fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
                let count = units::count(&value.to_string()).map_err(|error| error.reason())?;
                setting.check_range(&Value::Whole(count))?;
                count.try_into().map_err(|_| match count < 0 {
                    true => format!("it must be at least {}", Self::MIN),
                    false => format!("it must be at most {}", Self::MAX),
                })
            }

            fn value(&self) -> Option<Value> {
                Some(Value::Whole(*self as i128))
            }
        }
    )*};
}

whole_numbers!(u8, u16, u32, u64, usize, i32, i64);

impl SettingType for f64 {
    const KIND: Kind = Kind::Number;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        let text = value.to_string();
        let number = match setting.unit {
            "Hz" => units::frequency(&text),
            "s" => units::time(&text),
            "dB" | "dBm" => units::level(&text),
            _ => units::number(&text),
        };
        number.map_err(|error| error.reason())
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Number(*self))
    }
}

impl SettingType for Duration {
    const KIND: Kind = Kind::Number;
    const UNIT: &'static str = "s";

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        units::duration(&value.to_string()).map_err(|error| error.reason())
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Number(self.as_secs_f64()))
    }
}

/// I and Q, or one number for both.
impl<T: SettingType> SettingType for [T; 2] {
    const KIND: Kind = Kind::Numbers;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        let text = value.to_string();
        let part = |text: &str| T::parse(&text.into(), setting);
        match *Vec::from_iter(text.split(',')) {
            [both] => Ok([part(both)?, part(both)?]),
            [i, q] => Ok([part(i)?, part(q)?]),
            _ => Err("write two numbers, like 12,7".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        Some(Value::List(self.iter().filter_map(T::value).collect()))
    }
}

/// Any number of counts.
impl SettingType for Vec<u32> {
    const KIND: Kind = Kind::Numbers;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        let count = |text: &str| u32::parse(&text.into(), setting);
        value.to_string().split(',').map(count).collect()
    }

    fn value(&self) -> Option<Value> {
        let items = self.iter().filter_map(u32::value);
        (!self.is_empty()).then(|| Value::List(items.collect()))
    }
}

impl SettingType for String {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        Ok(value.to_string())
    }

    fn value(&self) -> Option<Value> {
        Some(self.as_str().into())
    }
}

impl SettingType for Vec<String> {
    const KIND: Kind = Kind::Texts;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        Ok(match value {
            Value::List(items) => items.iter().map(Value::to_string).collect(),
            one => vec![one.to_string()],
        })
    }

    fn value(&self) -> Option<Value> {
        let items = self.iter().filter_map(String::value);
        (!self.is_empty()).then(|| Value::List(items.collect()))
    }
}

impl SettingType for Input {
    const KIND: Kind = Kind::Data;

    /// Text is never taken as a path, so that a network client cannot name a file.
    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        match value {
            Value::Input(input) => Ok(input.clone()),
            _ => Err("give a file or an array".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Input(self.clone()))
    }
}
