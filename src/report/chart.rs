//! The centile chart: the chosen centiles against one column, with the others at stated values.

use super::axis::labelled;
use super::case::{Case, Cell};
use super::exhibit::{Exhibit, Framing, Topic};
use super::markup::Svg;
use super::panel::{Panel, Trace, round_values, steps};
use super::prediction::{Centile, Centiles, in_brackets};
use crate::diagnostic::{Result, catalog};
use crate::model::Term;
use crate::result::{Predictor, Report};
use crate::text::names;
use crate::text::numbers::{percent, short};
use serde::Serialize;
use serde_json::json;

const STEPS: u32 = 60;

/// What a reader can set, for a front end to make a form of.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ChartFields {
    /// The model's columns, and last the response's.
    fields: Vec<ChartField>,
    /// The columns that the chart can be drawn against, the usual one first.
    against: Vec<String>,
    sites: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ChartField {
    column: String,
    label: String,
    /// Empty for a number.
    levels: Vec<String>,
    /// The value that it has unless another is given.
    usual: String,
}

/// Those with a curve come first, and then the exposures.
fn axes(report: &Report) -> Vec<&Predictor> {
    let mut numbers: Vec<&Predictor> =
        report.predictors.iter().filter(|own| own.range.is_some_and(|own| own[0] < own[2])).collect();
    numbers.sort_by_key(|own| {
        let has_curve =
            report.fits.iter().flat_map(|fit| &fit.curves).any(|curve| curve.column == own.column);
        let mut coefficients = report.fits.iter().flat_map(|fit| &fit.coefficients);
        (!has_curve, !coefficients.any(|c| c.is_exposure() && c.term().reads(&own.column)))
    });
    numbers
}

impl ChartFields {
    /// `None` unless the result has centiles.
    pub fn new(report: &Report) -> Option<Self> {
        let centiles = Centiles::new(report, None).ok()?;
        let field = |own: &Predictor| ChartField {
            column: own.column.clone(),
            label: report.with_unit(&own.column),
            levels: own.levels.clone(),
            usual: own.usual().in_words(),
        };
        let column = report.response_term().columns()[0].to_owned();
        let response =
            ChartField { column, label: centiles.outcome(), levels: Vec::new(), usual: String::new() };
        Some(Self {
            fields: report.predictors.iter().map(field).chain([response]).collect(),
            against: axes(report).iter().map(|own| own.column.clone()).collect(),
            sites: report.sites_with_centiles().into_iter().map(str::to_owned).collect(),
        })
    }
}

/// "90th" for 0.9.
fn ordinal(tau: f64) -> String {
    let number = short(100.0 * tau);
    let suffix = match number.parse::<u32>().map(|own| (own / 10, own % 10)) {
        Ok((1, _)) | Err(_) => "th",
        Ok((_, last)) => *["th", "st", "nd", "rd"].get(last as usize).unwrap_or(&"th"),
    };
    number + suffix
}

struct Chart<'a> {
    centiles: Centiles<'a>,
    against: Option<&'a Predictor>,
    case: Case,
    /// Whether the case has a value of its own along the chart, and its response if that is given too.
    is_a_person: bool,
    response: Option<f64>,
}

impl<'a> Chart<'a> {
    fn new(report: &'a Report, framing: &Framing) -> Result<Self> {
        let (centiles, axes) = (Centiles::new(report, framing.site.as_deref())?, axes(report));
        let named = |name: &String| {
            let known: Vec<&String> = axes.iter().map(|own| &own.column).collect();
            axes.iter()
                .copied()
                .find(|own| names::are_same(&own.column, name))
                .ok_or_else(|| catalog::not_an_axis(name, &known))
        };
        let against = framing.against.as_ref().map(named).transpose()?.or(axes.first().copied());
        let (mut case, mut response) = (Case::usual(&report.predictors), None);
        for (name, text) in &framing.at {
            if report.response_term().reads(name) {
                response = Some(
                    names::as_number(text).ok_or_else(|| catalog::unusable_value(name, text, &[""; 0]))?,
                );
                continue;
            }
            let known: Vec<&String> = report.predictors.iter().map(|own| &own.column).collect();
            let predictor = report.predictor(name).ok_or_else(|| catalog::not_in_centiles(name, &known))?;
            let cell =
                predictor.read(text).ok_or_else(|| catalog::unusable_value(name, text, &predictor.levels))?;

            case = case.with(&predictor.column, cell);
        }
        let is_a_person = response.is_some()
            || against.is_none_or(|own| names::look_up(&own.column, &framing.at).is_some());
        Ok(Self { centiles, against, case, is_a_person, response })
    }

    /// One for each of the case's values that lies outside the data.
    fn cautions(&self) -> Vec<String> {
        let report = self.centiles.report;
        let caution = |own: &Predictor| {
            let [low, high] = self.centiles.ends_if_outside(own, self.case.cell(&own.column)?)?;
            Some(
                catalog::value_outside_the_data(&report.name_of(&Term::column(&own.column)), &low, &high)
                    .message,
            )
        };
        report
            .predictors
            .iter()
            .filter(|own| self.is_a_person || self.against != Some(*own))
            .filter_map(caution)
            .collect()
    }

    fn range(&self) -> Option<[f64; 3]> {
        self.centiles.range(self.against?)
    }

    /// The case's own value along the chart.
    fn position(&self) -> Option<f64> {
        Some(self.case.value(&Term::column(&self.against?.column)))
    }

    fn at(&self, x: Option<f64>) -> Vec<Option<Centile>> {
        let moved = self.against.zip(x).map(|(own, x)| self.case.clone().with(&own.column, Cell::Number(x)));
        self.centiles.at(moved.as_ref().unwrap_or(&self.case))
    }

    /// A person who lies beyond the data is shown on the lines' continuation.
    fn grid(&self) -> Vec<f64> {
        let Some([low, _, high]) = self.range() else { return Vec::new() };
        let own = self.position().filter(|_| self.is_a_person).unwrap_or(low);
        steps(low.min(own), high.max(own), STEPS).collect()
    }

    /// ", where sex is F and bmi is 26", for all the columns or for all but the chart's own.
    fn stated(&self, with_axis: bool) -> String {
        let report = self.centiles.report;
        let others = report.predictors.iter().filter(|own| with_axis || self.against != Some(*own));
        let stated = others.filter_map(|own| {
            let column = Term::column(&own.column);
            let unit = report.unit_of(&column).map_or(String::new(), |unit| format!(" {unit}"));
            Some(format!("{} is {}{unit}", report.name_of(&column), self.case.cell(&own.column)?.in_words()))
        });
        Some(names::list_all(stated))
            .filter(|own| !own.is_empty())
            .map_or(String::new(), |own| format!(", where {own}"))
    }

    fn caption(&self) -> String {
        format!(
            "Centiles for {}{}. Each comes with a {} interval for the centile itself, which allows for selection.",
            self.centiles.place(),
            self.stated(false),
            percent(self.centiles.report.settings.level)
        )
    }

    /// Which centiles the person's response lies between.
    fn placing(&self) -> Option<String> {
        let (response, taus) = (self.response?, self.centiles.taus().into_iter());
        let known: Vec<(f64, f64)> =
            taus.zip(self.at(None)).filter_map(|(tau, own)| Some((tau, own?[1]))).collect();
        let (below, above) = known.split_at(known.partition_point(|own| own.1 <= response));
        let place = match (below.last().map(|own| ordinal(own.0)), above.first().map(|own| ordinal(own.0))) {
            (Some(low), Some(high)) => format!("between the {low} and the {high} centile"),
            (Some(low), None) => format!("above the {low} centile"),
            (None, high) => format!("below the {} centile", high?),
        };
        Some(format!(
            "A value of {} lies {place} for {}{}.",
            short(response),
            self.centiles.place(),
            self.stated(true)
        ))
    }

    fn figure(&self, width: Option<f64>) -> Option<String> {
        let (across, grid) = (self.centiles.report.with_unit(&self.against?.column), self.grid());
        let values: Vec<_> = grid.iter().map(|x| self.at(Some(*x))).collect();
        let trace = |(place, tau): (usize, f64)| Trace {
            label: ordinal(tau),
            series: 0,
            points: grid.iter().zip(&values).map(|(x, all)| (*x, all[place])).collect(),
        };
        let panel = Panel {
            heading: self.centiles.outcome(),
            across: &across,
            traces: self.centiles.taus().into_iter().enumerate().map(trace).collect(),
            position: self.position().filter(|_| self.is_a_person),
            mark: self.response,
        };
        let (mut svg, width) = (Svg::default(), width.map_or(640.0, |own| own.clamp(260.0, 760.0)));
        let heights: Vec<f64> = panel.heights().collect();
        let bottom = panel.draw(&mut svg, ((0.0, 4.0), width), &heights, &|axis| labelled(&axis.ticks()));
        let height = svg.paragraph((12.0, bottom + 10.0), width - 24.0, &self.caption());
        Some(svg.finish(width, height, &format!("Centile chart of {} against {across}", panel.heading)))
    }

    fn table(&self) -> Vec<Vec<String>> {
        let first = self.against.map_or("Rows".to_owned(), |own| self.centiles.report.with_unit(&own.column));
        let headings = [first]
            .into_iter()
            .chain(self.centiles.fits.iter().map(|own| ordinal(own.tau) + " centile"))
            .collect();
        let round = self.range().map_or(Vec::new(), |own| round_values(own[0], own[2]));
        let row = |x: Option<f64>| {
            let name = x.map_or_else(
                || self.position().map_or("As stated".to_owned(), |own| short(own) + ", as stated"),
                short,
            );
            [name]
                .into_iter()
                .chain(self.at(x).into_iter().map(|own| own.map_or("–".to_owned(), in_brackets)))
                .collect()
        };
        let rows = self.is_a_person.then_some(None).into_iter().chain(round.into_iter().map(Some));
        [headings].into_iter().chain(rows.map(row)).collect()
    }

    fn records(&self) -> Vec<serde_json::Value> {
        let xs = self.against.map_or(vec![None], |_| self.grid().into_iter().map(Some).collect());
        let of_x = |x: Option<f64>| {
            self.centiles.fits.iter().zip(self.at(x)).filter_map(move |(fit, own)| {
                let (column, [lower, estimate, upper]) = (self.against.map(|own| &own.column), own?);
                Some(json!({"column": column, "value": x, "tau": fit.tau, "estimate": estimate, "lower": lower, "upper": upper}))
            })
        };
        xs.into_iter().flat_map(of_x).collect()
    }
}

pub fn exhibit(report: &Report, framing: &Framing) -> Result<Exhibit> {
    let chart = Chart::new(report, framing)?;
    let svg = chart.figure(framing.width);
    let caption = vec![chart.caption()];
    let (captions, mut notes) = if svg.is_some() { (caption, Vec::new()) } else { (Vec::new(), caption) };
    notes.extend(chart.centiles.lacking().map(|own| own.message));
    // Outside the data, the lines are no ground for placing a person.
    let lead = Some(chart.cautions())
        .filter(|own| !own.is_empty())
        .unwrap_or_else(|| Vec::from_iter(chart.placing()));
    Ok(Exhibit {
        tables: vec![chart.table()],
        records: chart.records(),
        lead,
        svg,
        captions,
        notes,
        ..Exhibit::new(Topic::Centiles)
    })
}
