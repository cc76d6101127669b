//! Units of measurement: which one a name or a label mentions, and how to turn one into another.

use crate::text::names::{self, is_in};

/// A value x in this unit is (x − zero) × size in the first unit of its quantity.
#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    quantity: u8,
    size: f64,
    zero: f64,
    /// The first is the usual one. One in brackets is too short to be recognised in a column's name.
    spellings: &'static str,
}

const fn unit(quantity: u8, size: f64, spellings: &'static str) -> Unit {
    Unit { quantity, size, zero: 0.0, spellings }
}

/// Moles and masses of a substance convert by a factor of its own, so they are different quantities here.
const UNITS: [Unit; 34] = [
    unit(0, 1.0, "kg kgs kilogram kilograms"),
    unit(0, 0.001, "g gram grams"),
    unit(0, 0.453_592_37, "lb lbs pound pounds"),
    unit(0, 0.028_349_523_125, "oz ounce ounces"),
    unit(1, 1.0, "cm centimetres centimeters"),
    unit(1, 100.0, "m metre metres meter meters"),
    unit(1, 0.1, "mm millimetres millimeters"),
    unit(1, 2.54, "in inch inches"),
    unit(1, 30.48, "ft foot feet"),
    unit(2, 1.0, "°C c degc celsius"),
    Unit { quantity: 2, size: 1.0 / 1.8, zero: 32.0, spellings: "°F f degf fahrenheit" },
    Unit { quantity: 2, size: 1.0, zero: 273.15, spellings: "kelvin (k)" },
    unit(3, 1.0, "days day (d)"),
    unit(3, 1.0 / 24.0, "hours hour hrs (h)"),
    unit(3, 1.0 / 1440.0, "minutes mins (min)"),
    unit(3, 7.0, "weeks week wks"),
    unit(3, 30.4375, "months month"),
    unit(3, 365.25, "years year yrs (y)"),
    unit(4, 1.0, "hPa mbar"),
    unit(4, 10.0, "kPa"),
    unit(4, 1.333_223_874_15, "mmHg"),
    unit(4, 33.863_886_666_7, "inHg"),
    unit(5, 1.0, "m/s mps"),
    unit(5, 1.0 / 3.6, "km/h kmh kph"),
    unit(5, 0.447_04, "mph"),
    unit(5, 1852.0 / 3600.0, "knots knot (kn)"),
    unit(6, 1.0, "mg/dL mgdl"),
    unit(6, 1000.0, "g/dL gdl"),
    unit(6, 100.0, "g/L"),
    unit(6, 0.1, "mg/L"),
    unit(7, 1.0, "mmol/L mmol mmoll"),
    unit(7, 0.001, "µmol/L umol/l μmol/l umol umoll"),
    unit(8, 1.0, "µg/m³ ug/m3 µg/m3 μg/m³"),
    unit(8, 1000.0, "mg/m³ mg/m3"),
];

/// With twelve digits, so that 1/1.8 does not bring a tail of rounding error.
fn short(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

impl Unit {
    pub fn named(text: &str) -> Option<Self> {
        let key = names::key(text).replace(' ', "");
        UNITS.into_iter().find(|own| is_in(&own.spellings.to_lowercase().replace(['(', ')'], ""), &key))
    }

    /// The unit that ends a name such as `weight_lb` or a label such as "Weight (lb)", and the words before it.
    pub fn ending(text: &str) -> Option<(Self, Vec<String>)> {
        if let Some((before, inside)) =
            text.trim_end().strip_suffix([')', ']']).and_then(|own| own.rsplit_once(['(', '[']))
        {
            return Some((Self::named(inside)?, names::words(before)));
        }
        let words = names::words(text);
        (1..=2).rev().filter(|length| *length < words.len()).find_map(|length| {
            let (before, last) = words.split_at(words.len() - length);
            let is_it = |own: &Self| {
                ["", "/"].iter().any(|mark| is_in(&own.spellings.to_lowercase(), &last.join(mark)))
            };
            Some((UNITS.into_iter().find(is_it)?, before.to_vec()))
        })
    }

    pub fn name(self) -> &'static str {
        self.spellings.split(' ').next().unwrap_or_default()
    }

    /// The other units of its quantity.
    pub fn others(self) -> impl Iterator<Item = Self> {
        UNITS.into_iter().filter(move |own| own.quantity == self.quantity && *own != self)
    }

    /// An expression that turns a `column` in this unit into the `other`, if they measure the same thing.
    pub fn conversion(self, column: &str, other: Self) -> Option<String> {
        let [factor, divisor] = [self.size / other.size, other.size / self.size].map(short);
        let scaling = match factor.to_string().len() <= divisor.to_string().len() {
            _ if factor == 1.0 => String::new(),
            true => format!(" * {factor}"),
            false => format!(" / {divisor}"),
        };
        let shifted = match (self.zero, scaling.is_empty()) {
            (0.0, _) => column.to_owned(),
            (zero, true) => format!("{column} - {zero}"),
            (zero, false) => format!("({column} - {zero})"),
        };
        let offset = if other.zero == 0.0 { String::new() } else { format!(" + {}", other.zero) };
        (self.quantity == other.quantity).then(|| shifted + &scaling + &offset)
    }
}
