//! Works out an expression for every row, or finds all the values that it could have.

use super::{Expression, Function, Node, Operation, Operator, Reference, Value, Vocabulary};
use crate::text::{dates, names};

const DAYS_IN_A_YEAR: f64 = 365.25;
/// Past this many combinations of its arguments' values, a part could have any value.
const MOST_COMBINATIONS: usize = 10_000;

/// Is shown each part that depends on a column: its values, which it may change, and those of its arguments.
/// A constant has one value.
pub type Watch<'a> = &'a mut dyn FnMut(&Node, &mut [Value], &[Vec<Value>], &Vocabulary);

/// R's, which takes a half to the even side.
fn round(number: f64, digits: f64) -> f64 {
    let scale = libm::pow(10.0, digits.round());
    let (low, high) = ((number * scale).floor(), (number * scale).ceil());
    let (below, above) = (number - low / scale, high / scale - number);
    if below < above || (below == above && low % 2.0 == 0.0) { low / scale } else { high / scale }
}

/// libm gives the same digits on every platform, as the seal needs.
fn arithmetic(operator: Operator, a: f64, b: f64) -> Value {
    let number = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power if b == 2.0 => a * a,
        Operator::Power => libm::pow(a, b),
        Operator::Remainder => a - (a / b).floor() * b,
        Operator::Quotient => (a / b).floor(),
        Operator::Less => return Value::Truth(a < b),
        Operator::AtMost => return Value::Truth(a <= b),
        Operator::Greater => return Value::Truth(a > b),
        Operator::AtLeast => return Value::Truth(a >= b),
        Operator::Equal => return Value::Truth(a == b),
        Operator::Unequal => return Value::Truth(a != b),
        Operator::And => return Value::Truth(a != 0.0 && b != 0.0),
        Operator::Or => return Value::Truth(a != 0.0 || b != 0.0),
    };
    Value::Number(number)
}

fn function_of_numbers(function: Function, x: f64, mut rest: impl Iterator<Item = f64>) -> Value {
    let calendar = || dates::calendar(x).map_or((f64::NAN, f64::NAN), |own| (own.0.into(), own.1.into()));
    Value::Number(match function {
        Function::Not => return Value::Truth(x == 0.0),
        Function::Negate => -x,
        Function::Log => libm::log(x),
        Function::Log2 => libm::log2(x),
        Function::Log10 => libm::log10(x),
        Function::Log1p => libm::log1p(x),
        Function::Exp => libm::exp(x),
        Function::Sqrt => x.sqrt(),
        Function::Abs => x.abs(),
        Function::Floor => x.floor(),
        Function::Ceiling => x.ceil(),
        Function::Round => round(x, rest.next().unwrap_or(0.0)),
        Function::Least => rest.fold(x, f64::min),
        Function::Greatest => rest.fold(x, f64::max),
        Function::Hours => x * 24.0,
        Function::Weeks => x / 7.0,
        Function::Years => x / DAYS_IN_A_YEAR,
        Function::Year => calendar().0,
        Function::Month => calendar().1,
        Function::Days | Function::AsNumber | Function::Factor => x,
        Function::IfElse | Function::IsMissing | Function::StartsWith => f64::NAN,
    })
}

/// The position of the interval that holds `x`.
fn interval(x: f64, breaks: &[f64], is_closed_right: bool, includes_ends: bool) -> Option<usize> {
    let below = breaks.partition_point(|own| if is_closed_right { *own < x } else { *own <= x });
    let is_end = includes_ends && (x == breaks[0] || x == breaks[breaks.len() - 1]);
    if is_end {
        Some(below.clamp(1, breaks.len() - 1) - 1)
    } else {
        below.checked_sub(1).filter(|_| below < breaks.len())
    }
}

fn recode(arguments: &[Value], words: &Vocabulary) -> Value {
    let (value, pairs) = (arguments[0], arguments[1..].chunks_exact(2));
    let is_word = |value: Value| matches!(value, Value::Word(_));
    // A word that is left among new numbers would spoil the column, and so would a number among new words.
    let is_alike =
        pairs.clone().find(|pair| pair[1].is_present()).is_none_or(|pair| is_word(pair[1]) == is_word(value));
    let otherwise =
        pairs.remainder().first().copied().unwrap_or(if is_alike { value } else { Value::Undefined });
    pairs.into_iter().find(|pair| words.are_equal(value, pair[0])).map_or(otherwise, |pair| pair[1])
}

/// For operations whose arguments must all be numbers.
fn of_numbers(operation: &Operation, arguments: &[Value], words: &Vocabulary) -> Value {
    let Some(x) = words.number(arguments[0]) else { return Value::Unreadable };
    if let Operation::Cut { breaks, is_closed_right, includes_ends } = operation {
        return interval(x, breaks, *is_closed_right, *includes_ends)
            .map_or(Value::Undefined, |own| arguments[own + 1]);
    }
    if arguments[1..].iter().any(|own| words.number(*own).is_none()) {
        return Value::Unreadable;
    }
    let mut rest = arguments[1..].iter().filter_map(|own| words.number(*own));
    let result = match operation {
        Operation::Operator(operator) => arithmetic(*operator, x, rest.next().unwrap_or(f64::NAN)),
        Operation::Function(function) => function_of_numbers(*function, x, rest),
        _ => Value::Missing,
    };
    let dates = arguments.iter().filter(|own| matches!(own, Value::Date(_))).count();
    let is_date = match operation {
        Operation::Operator(Operator::Add | Operator::Subtract) => dates == 1,
        Operation::Function(Function::Least | Function::Greatest) => dates > 0,
        _ => false,
    };
    match result {
        Value::Number(number) if !number.is_finite() => Value::Undefined,
        Value::Number(days) if is_date => Value::Date(days),
        other => other,
    }
}

fn apply(operation: &Operation, arguments: &[Value], words: &Vocabulary) -> Value {
    let (first, truth) = (arguments[0], |value: &Value| words.number(*value).map(|own| own != 0.0));
    let absent = arguments.iter().copied().find(|own| !own.is_present());
    match (operation, absent) {
        _ if first == Value::Unreadable
            && !matches!(operation, Operation::Operator(Operator::And | Operator::Or)) =>
        {
            first
        }
        (Operation::Function(Function::IsMissing), _) => Value::Truth(!first.is_present()),
        (Operation::In, _) => {
            let is_it =
                |own: &Value| words.are_equal(first, *own) || !(first.is_present() || own.is_present());
            Value::Truth(arguments[1..].iter().any(is_it))
        }
        // One side can settle these, whatever the other is.
        (Operation::Operator(Operator::And), _) if arguments.iter().any(|own| truth(own) == Some(false)) => {
            Value::Truth(false)
        }
        (Operation::Operator(Operator::Or), _) if arguments.iter().any(|own| truth(own) == Some(true)) => {
            Value::Truth(true)
        }
        (Operation::Function(Function::IfElse), _) if first.is_present() => {
            truth(&first).map_or(Value::Unreadable, |holds| arguments[if holds { 1 } else { 2 }])
        }
        (Operation::Recode, _) if first.is_present() => recode(arguments, words),
        (_, Some(absent)) => absent,
        (Operation::Function(Function::Factor), _) => first,
        (Operation::Function(Function::StartsWith), _) => {
            let [whole, start] =
                [first, arguments[1]].map(|own| names::key(&words.text(own).unwrap_or_default()));
            Value::Truth(whole.starts_with(&start))
        }
        (Operation::Operator(Operator::Equal), _) => Value::Truth(words.are_equal(first, arguments[1])),
        (Operation::Operator(Operator::Unequal), _) => Value::Truth(!words.are_equal(first, arguments[1])),
        _ => of_numbers(operation, arguments, words),
    }
}

fn distinct(values: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let mut all = Vec::new();
    values.into_iter().for_each(|own| all.extend((!all.contains(&own)).then_some(own)));
    all
}

impl Node {
    fn evaluate(
        &self,
        cells: &[(&Reference, Vec<Value>)],
        words: &mut Vocabulary,
        watch: Watch,
    ) -> Vec<Value> {
        let arguments: Vec<Vec<Value>> =
            self.arguments.iter().map(|own| own.evaluate(cells, words, watch)).collect();
        let mut values: Vec<Value> = match &self.operation {
            Operation::Literal(literal) => vec![words.literal(literal)],
            Operation::Cells(wanted) => {
                cells.iter().filter(|own| own.0 == wanted).flat_map(|own| own.1.clone()).collect()
            }
            operation => {
                let rows = arguments.iter().map(Vec::len).find(|rows| *rows != 1).unwrap_or(1);
                let mut of_row = Vec::with_capacity(arguments.len());
                let value = |row: usize| {
                    of_row.clear();
                    of_row.extend(arguments.iter().map(|own| own[row.min(own.len() - 1)]));
                    apply(operation, &of_row, words)
                };
                (0..rows).map(value).collect()
            }
        };
        if values.len() > 1 {
            watch(self, &mut values, &arguments, words);
        }
        values
    }

    fn possible(&self, cells: &[(&Reference, Vec<Value>)], words: &mut Vocabulary) -> Option<Vec<Value>> {
        let arguments: Vec<Option<Vec<Value>>> =
            self.arguments.iter().map(|own| own.possible(cells, words)).collect();
        let count = arguments.iter().try_fold(1, |count: usize, own| count.checked_mul(own.as_ref()?.len()));
        let any_of = |places: Vec<usize>| {
            places
                .into_iter()
                .map(|place| arguments[place].clone())
                .collect::<Option<Vec<_>>>()
                .map(|own| own.concat())
        };
        let last = arguments.len().saturating_sub(1);
        Some(distinct(match (&self.operation, count.filter(|count| *count <= MOST_COMBINATIONS)) {
            // The values that are known may not be all that a column has.
            _ if self.is_condition() => vec![Value::Truth(true), Value::Truth(false)],
            (Operation::Literal(literal), _) => vec![words.literal(literal)],
            (Operation::Cells(wanted), _) => cells.iter().find(|own| own.0 == wanted)?.1.clone(),
            (operation, Some(count)) => {
                let combination = |mut number: usize| {
                    let pick = |own: &Vec<Value>| {
                        let value = own[number % own.len()];
                        number /= own.len();
                        value
                    };
                    apply(operation, &arguments.iter().flatten().map(pick).collect::<Vec<_>>(), words)
                };
                (0..count).map(combination).collect()
            }
            (Operation::Function(Function::IfElse), _) => any_of(vec![1, 2])?,
            // The middle group is the likeliest to be common, and so comes first.
            (Operation::Cut { .. }, _) => any_of([last.div_ceil(2)].into_iter().chain(1..=last).collect())?,
            (Operation::Recode, _) if last % 2 == 1 => any_of((2..last).step_by(2).chain([last]).collect())?,
            _ => return None,
        }))
    }
}

impl Expression {
    /// A value for each of the `rows`. `cells` has those of each reference.
    pub fn evaluate(
        &self,
        rows: usize,
        cells: &[(&Reference, Vec<Value>)],
        words: &mut Vocabulary,
        watch: Watch,
    ) -> Vec<Value> {
        let values = self.root.evaluate(cells, words, watch);
        if values.len() == rows { values } else { vec![values[0]; rows] }
    }

    /// The values that it can have, if they are few. `cells` has the different values of those references that have few.
    pub fn possible(&self, cells: &[(&Reference, Vec<Value>)], words: &mut Vocabulary) -> Option<Vec<Value>> {
        self.root.possible(cells, words)
    }
}
