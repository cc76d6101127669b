//! The functions that an expression may call, and what each takes.

use super::{Fault, Function, Literal, Node, Operation, Reference};
use crate::diagnostic::catalog;
use crate::text::dates::Order;
use crate::text::names::is_in;

const MANY: usize = usize::MAX;
/// Each with its fewest and its most arguments, and an example.
const FUNCTIONS: [(&str, Function, [usize; 2], &str); 23] = [
    ("ifelse", Function::IfElse, [3, 3], "ifelse(age >= 65, \"old\", \"young\")"),
    ("is.na", Function::IsMissing, [1, 1], "is.na(weight)"),
    ("startsWith", Function::StartsWith, [2, 2], "startsWith(diagnosis, \"I21\")"),
    ("log", Function::Log, [1, 1], "log(dose)"),
    ("log2", Function::Log2, [1, 1], "log2(dose)"),
    ("log10", Function::Log10, [1, 1], "log10(dose)"),
    ("log1p", Function::Log1p, [1, 1], "log1p(dose)"),
    ("exp", Function::Exp, [1, 1], "exp(x)"),
    ("sqrt", Function::Sqrt, [1, 1], "sqrt(x)"),
    ("abs", Function::Abs, [1, 1], "abs(x)"),
    ("floor", Function::Floor, [1, 1], "floor(age)"),
    ("ceiling", Function::Ceiling, [1, 1], "ceiling(age)"),
    ("round", Function::Round, [1, 2], "round(weight, 1)"),
    ("pmin", Function::Least, [2, MANY], "pmin(age, 90)"),
    ("pmax", Function::Greatest, [2, MANY], "pmax(left, right)"),
    ("factor", Function::Factor, [1, 1], "factor(month)"),
    ("as.numeric", Function::AsNumber, [1, 1], "as.numeric(stage)"),
    ("hours", Function::Hours, [1, 1], "hours(discharged - admitted)"),
    ("days", Function::Days, [1, 1], "days(discharged - admitted)"),
    ("weeks", Function::Weeks, [1, 1], "weeks(discharged - admitted)"),
    ("years", Function::Years, [1, 1], "years(admitted - born)"),
    ("year", Function::Year, [1, 1], "year(admitted)"),
    ("month", Function::Month, [1, 1], "month(admitted)"),
];
const OVER_ROWS: &str = "mean sum median sd var min max range quantile scale rank order sort length n nrow lag lead cumsum diff any all";
const CUT: &str = "cut(age, c(18, 40, 65, Inf), labels = c(\"young\", \"middle\", \"old\"), right = FALSE)";
const RECODE: &str = "recode(race, \"Asian\" = \"other\", \"Mixed\" = \"other\")";
const AS_DATE: &str = "as.Date(admitted, \"%d/%m/%Y\")";

pub struct Argument {
    pub at: usize,
    pub name: Option<String>,
    /// It is written as `c(…)`. Otherwise it has one value.
    pub is_list: bool,
    pub values: Vec<Node>,
}

impl Argument {
    fn single(mut self, example: &str) -> Result<Node, Fault> {
        self.values.pop().filter(|_| !self.is_list).ok_or_else(|| misused(self.at, example))
    }

    fn literals<T>(&self, example: &str, read: fn(&Literal) -> Option<T>) -> Result<Vec<T>, Fault> {
        self.values
            .iter()
            .map(|own| own.literal().and_then(read).ok_or_else(|| misused(own.at, example)))
            .collect()
    }
}

fn misused(at: usize, example: &str) -> Fault {
    Fault::new(at, catalog::wrong_arguments(example))
}

/// The arguments by their `names`. As in R, those without a name fill the free places in turn.
fn matched<const N: usize>(
    arguments: Vec<Argument>,
    names: [&str; N],
    example: &str,
) -> Result<[Option<Argument>; N], Fault> {
    let mut places = [const { None }; N];
    let (named, plain): (Vec<_>, Vec<_>) = arguments.into_iter().partition(|own| own.name.is_some());
    for argument in named.into_iter().chain(plain) {
        let fits = |place: &usize| argument.name.as_ref().is_none_or(|name| name == names[*place]);
        let place = (0..N).filter(fits).find(|place| places[*place].is_none());
        let place = place.ok_or_else(|| misused(argument.at, example))?;
        places[place] = Some(argument);
    }
    Ok(places)
}

pub fn call(at: usize, name: &str, arguments: Vec<Argument>) -> Result<Node, Fault> {
    let Some((_, function, [fewest, most], example)) = FUNCTIONS.iter().find(|own| own.0 == name) else {
        return match name {
            "cut" => cut(at, arguments),
            "recode" => recode(at, arguments),
            "as.Date" => as_date(at, arguments),
            _ if is_in(OVER_ROWS, name) => {
                Err(Fault::new(at, catalog::function_of_all_rows(name, is_in("min max", name))))
            }
            _ => {
                let known: Vec<&str> =
                    FUNCTIONS.iter().map(|own| own.0).chain(["cut", "recode", "as.Date"]).collect();
                Err(Fault::new(at, catalog::unknown_function(name, &known)))
            }
        };
    };
    if !(*fewest..=*most).contains(&arguments.len()) {
        return Err(misused(at, example));
    }
    let single = |own: Argument| match own.name.as_deref() {
        None => own.single(example),
        Some("digits") if *function == Function::Round => own.single(example),
        Some(_) if *function == Function::IfElse => Err(Fault::new(own.at, catalog::single_equals())),
        Some(_) => Err(misused(own.at, example)),
    };
    let arguments = arguments.into_iter().map(single).collect::<Result<_, _>>()?;
    Ok(Node { at, operation: Operation::Function(*function), arguments })
}

/// As R writes them, such as (40,65].
fn interval_labels(breaks: &[f64], is_closed_right: bool, includes_ends: bool) -> Vec<String> {
    let label = |(place, ends): (usize, &[f64])| {
        let opens = if !is_closed_right || (includes_ends && place == 0) { '[' } else { '(' };
        let closes = if is_closed_right || (includes_ends && place + 2 == breaks.len()) { ']' } else { ')' };
        format!("{opens}{},{}{closes}", ends[0], ends[1]).replace("inf", "Inf")
    };
    breaks.windows(2).enumerate().map(label).collect()
}

fn cut(at: usize, arguments: Vec<Argument>) -> Result<Node, Fault> {
    let [Some(value), Some(breaks), labels, includes_ends, right] =
        matched(arguments, ["x", "breaks", "labels", "include.lowest", "right"], CUT)?
    else {
        return Err(misused(at, CUT));
    };
    let truth = |given: Option<Argument>, usual: bool| {
        let read = |own: &Literal| if let Literal::Truth(truth) = own { Some(*truth) } else { None };
        given.map_or(Ok(usual), |own| Ok(own.literals(CUT, read)?[0]))
    };
    let (is_closed_right, includes_ends) = (truth(right, true)?, truth(includes_ends, false)?);
    let number = |own: &Literal| if let Literal::Number(number) = own { Some(*number) } else { None };
    let (place, breaks) = (breaks.at, breaks.literals(CUT, number)?);
    if breaks.len() < 2 || !breaks.is_sorted_by(|a, b| a < b) {
        return Err(Fault::new(place, catalog::unusable_breaks()));
    }
    let word = |own: &Literal| match own {
        Literal::Word(word) => Some(word.clone()),
        Literal::Number(number) => Some(number.to_string()),
        _ => None,
    };
    let labels = match labels {
        None => interval_labels(&breaks, is_closed_right, includes_ends),
        Some(own) if own.values.len() + 1 == breaks.len() => own.literals(CUT, word)?,
        Some(own) => {
            return Err(Fault::new(own.at, catalog::labels_and_breaks(own.values.len(), breaks.len() - 1)));
        }
    };
    let labels = labels.into_iter().map(|label| Node::leaf(at, Literal::Word(label)));
    let arguments = [value.single(CUT)?].into_iter().chain(labels).collect();
    Ok(Node { at, operation: Operation::Cut { breaks, is_closed_right, includes_ends }, arguments })
}

fn recode(at: usize, arguments: Vec<Argument>) -> Result<Node, Fault> {
    let (mut all, mut default) = (Vec::new(), None);
    for (position, mut argument) in arguments.into_iter().enumerate() {
        match (position, argument.name.take()) {
            (0, None) => all.push(argument.single(RECODE)?),
            (1.., Some(name)) if name == ".default" => default = Some(argument.single(RECODE)?),
            (1.., Some(old)) => {
                all.extend([Node::leaf(argument.at, Literal::Word(old)), argument.single(RECODE)?])
            }
            _ => return Err(misused(argument.at, RECODE)),
        }
    }
    if all.len() < 3 {
        return Err(misused(at, RECODE));
    }
    all.extend(default);
    Ok(Node { at, operation: Operation::Recode, arguments: all })
}

fn as_date(at: usize, arguments: Vec<Argument>) -> Result<Node, Fault> {
    let [Some(value), format] = matched(arguments, ["x", "format"], AS_DATE)? else {
        return Err(misused(at, AS_DATE));
    };
    let read = |own: &Literal| if let Literal::Word(format) = own { Order::of_format(format) } else { None };
    let order = format.map(|own| own.literals(AS_DATE, read)).transpose()?.map(|orders| orders[0]);
    let value = value.single(AS_DATE)?;
    match value.operation {
        Operation::Literal(Literal::Date(_)) => Ok(value),
        Operation::Cells(Reference { column, .. }) => {
            Ok(Node { operation: Operation::Cells(Reference { column, as_dates: true, order }), ..value })
        }
        _ => Err(misused(value.at, AS_DATE)),
    }
}
